"""A drawing as plain shapes, in pixels from the top left, which becomes SVG or TikZ."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from html import escape
from typing import Literal, NamedTuple, TypeAlias

from treemt.view import svg

INK, BLUE, BROWN, GREY, FAINT, WHITE = "#111111", "#14508c", "#a04a12", "#8a929b", "#dfe3e8", "#ffffff"
MARGIN = 12

Point: TypeAlias = tuple[float, float]

_POINTS_PER_PIXEL = 0.6
_TEX = {character: f"\\{character}" for character in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\textquotedbl{}",
    "`": r"\textasciigrave{}",
    "-": "-{}",  # Two would join into a dash.
}


def tint(colour: str, strength: float) -> str:
    """From white at 0 to the colour itself at 1."""
    return "#" + "".join(f"{round(255 - (255 - part) * strength):02x}" for part in bytes.fromhex(colour[1:]))


class Text(NamedTuple):
    """`y` is the baseline. `angle` turns it anticlockwise, and `name` is a handle for scripts."""

    content: str
    x: float
    y: float
    size: float
    colour: str = INK
    anchor: Literal["start", "middle", "end"] = "middle"
    angle: int = 0
    name: str = ""

    def svg(self) -> str:
        extra = f' text-anchor="{self.anchor}"' * (self.anchor != "middle")
        extra += f' transform="rotate({-self.angle} {self.x:.1f} {self.y:.1f})"' * bool(self.angle)
        extra += f' data-name="{escape(self.name)}"' * bool(self.name)
        extra += ' unicode-bidi="plaintext"' * (self.anchor == "middle" and self._is_right_to_left())
        return svg.text(self.content, self.x, self.y, self.size, self.colour).replace(">", f"{extra}>", 1)

    def tikz(self) -> str:
        content = "".join(_TEX.get(character, character) for character in svg.printable(self.content))
        if self._is_right_to_left():
            content = rf"\treemtrtl{{{content}}}"
        anchor = {"start": "base west", "middle": "base", "end": "base east"}[self.anchor]
        size = f"{self.size * _POINTS_PER_PIXEL:.1f}"
        options = f"anchor={anchor},text={_colour(self.colour)}" + f",rotate={self.angle}" * bool(self.angle)
        font = rf"\fontsize{{{size}}}{{{size}}}\selectfont"
        return rf"\node[{options}] at {_at((self.x, self.y))} {{{font} {content}}};"

    def _is_right_to_left(self) -> bool:
        return svg.is_right_to_left([self.content])


class Line(NamedTuple):
    """Straight strokes through the points; or, if `curved`, an S that leaves and arrives upright."""

    points: Sequence[Point]
    colour: str = GREY
    width: float = 1
    curved: bool = False
    name: str = ""

    def svg(self) -> str:
        first, *rest = (f"{x:.1f} {y:.1f}" for x, y in self._route())
        name = f' data-name="{escape(self.name)}"' * bool(self.name)
        steps = f"M{first}{'C' if self.curved else 'L'}{' '.join(rest)}"
        return f'<path d="{steps}" fill="none" stroke="{self.colour}" stroke-width="{self.width}"{name}/>'

    def tikz(self) -> str:
        points = [_at(point) for point in self._route()]
        route = "{} .. controls {} and {} .. {}".format(*points) if self.curved else " -- ".join(points)
        return (
            rf"\draw[draw={_colour(self.colour)},line width={self.width * _POINTS_PER_PIXEL:.2f}pt] {route};"
        )

    def _route(self) -> Sequence[Point]:
        if not self.curved:
            return self.points
        (x1, y1), (x2, y2) = self.points
        return [(x1, y1), (x1, y1 + (y2 - y1) * 0.4), (x2, y2 - (y2 - y1) * 0.4), (x2, y2)]


class Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float
    fill: str
    outline: str = ""

    def svg(self) -> str:
        place = f'x="{self.x:.1f}" y="{self.y:.1f}" width="{self.width:.1f}" height="{self.height:.1f}"'
        outline = f' stroke="{self.outline}"' * bool(self.outline)
        return f'<rect {place} rx="2" fill="{self.fill}"{outline}/>'

    def tikz(self) -> str:
        options = f"fill={_colour(self.fill)}" + (f",draw={_colour(self.outline)}" if self.outline else "")
        corners = _at((self.x, self.y)), _at((self.x + self.width, self.y + self.height))
        return rf"\path[{options},rounded corners=1pt] {corners[0]} rectangle {corners[1]};"


Shape: TypeAlias = Text | Line | Box


@dataclass
class Scene:
    """Later shapes lie over earlier ones. The margin goes around `width` and `height`."""

    width: float = 0
    height: float = 0
    shapes: list[Shape] = field(default_factory=list)

    def svg(self) -> str:
        shift = f'<g transform="translate({MARGIN} {MARGIN})">'
        elements = [shift, *(shape.svg() for shape in self.shapes), "</g>"]
        return svg.document(elements, self.width + 2 * MARGIN, self.height + 2 * MARGIN)

    def tikz(self) -> str:
        units = f"x={_POINTS_PER_PIXEL}pt,y=-{_POINTS_PER_PIXEL}pt"
        return "\n".join(
            [
                r"\providecommand{\treemtrtl}[1]{#1}%",
                rf"\begin{{tikzpicture}}[{units},inner sep=0pt,font=\sffamily]",
                *(shape.tikz() for shape in self.shapes),
                r"\end{tikzpicture}%",
            ]
        )


def _at(point: Point) -> str:
    return f"({point[0]:.1f},{point[1]:.1f})"


def _colour(colour: str) -> str:
    return "{{rgb,255:red,{};green,{};blue,{}}}".format(*bytes.fromhex(colour[1:]))
