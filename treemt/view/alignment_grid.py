"""Word links as a grid: a row for each source word, and a column for each target word."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from rich.cells import cell_len

from treemt.text.links import Link
from treemt.view.picture import Picture, checked_links, dot_cell, dot_table
from treemt.view.scene import BLUE, BROWN, FAINT, WHITE, Box, Line, Scene, Text, tint
from treemt.view.svg import is_right_to_left, printable, text_width

_CELL, _SIZE, _ANGLE = 20, 13, 55


def alignment_picture(
    source: Sequence[str], target: Sequence[str], links: Iterable[Link], reference: Iterable[Link] = ()
) -> Picture:
    """A filled square for each of `links`, and a frame for each link of a `reference` alignment."""
    found, expected = (
        frozenset(checked_links(each, len(source), len(target))) for each in (links, reference)
    )
    return _Grid(source, target, found, expected)


@dataclass(frozen=True)
class _Grid(Picture):
    source: Sequence[str]
    target: Sequence[str]
    links: frozenset[Link]
    reference: frozenset[Link]

    def text(self, width: int | None = None) -> str:
        """Words end their lines, so that no script can shift the grid. Wide grids come in blocks."""
        longest = max(map(cell_len, [*self.source, *self.target]), default=0)
        count = max(1, len(self.target) if width is None else (width - longest - 1) // 2)
        columns = range(len(self.target))
        return "\n\n".join(self._block(columns[start : start + count]) for start in columns[::count])

    def _block(self, columns: range) -> str:
        lines = [f"{'│ ' * n}┌ {printable(self.target[j])}" for n, j in enumerate(columns)]
        for i, word in enumerate(self.source):
            lines.append(f"{' '.join(self._sign(i, j) or '·' for j in columns)}  {printable(word)}")
        return "\n".join(lines)

    def _sign(self, i: int, j: int) -> str:
        if (i, j) in self.links:
            return "▣" if (i, j) in self.reference else "■"
        return "□" * ((i, j) in self.reference)

    def _columns(self) -> range:
        return range(len(self.target))[:: -1 if is_right_to_left(self.target) else 1]

    def dot(self) -> str:
        columns = self._columns()
        rows = [[dot_cell(""), *(dot_cell(self.target[j]) for j in columns)]]
        for i, word in enumerate(self.source):
            fills = (tint(BLUE, 0.4) if (i, j) in self.links else WHITE for j in columns)
            rows.append([dot_cell(word), *map(dot_cell, (self._sign(i, j) for j in columns), fills)])
        return dot_table(rows)

    def _scene(self) -> Scene:
        columns, slant = self._columns(), math.radians(_ANGLE)
        lengths = [text_width(self.target[j], _SIZE) for j in columns]
        left = round(max((text_width(word, _SIZE) for word in self.source), default=0)) + 8.5
        top = round(max(lengths, default=0) * math.sin(slant)) + 12.5
        right, bottom = left + _CELL * len(columns), top + _CELL * len(self.source)
        ends = (left + _CELL * (n + 1) + length * math.cos(slant) for n, length in enumerate(lengths))
        scene = Scene(max([right, *ends]), bottom)
        for n in range(len(self.source) + 1):
            scene.shapes.append(Line([(left, top + n * _CELL), (right, top + n * _CELL)], _ruling(n)))
        for n in range(len(columns) + 1):
            scene.shapes.append(Line([(left + n * _CELL, top), (left + n * _CELL, bottom)], _ruling(n)))
        for i, word in enumerate(self.source):
            scene.shapes.append(Text(word, left - 7, top + i * _CELL + 14.5, _SIZE, anchor="end"))
        for n, j in enumerate(columns):
            x = left + n * _CELL + 12
            scene.shapes.append(Text(self.target[j], x, top - 5, _SIZE, anchor="start", angle=_ANGLE))
        for links, inset, *colours in (self.reference, 1, WHITE, BROWN), (self.links, 3, BLUE, ""):
            for i, j in sorted(links):
                x, y, side = left + columns.index(j) * _CELL, top + i * _CELL, _CELL - 2 * inset
                scene.shapes.append(Box(x + inset, y + inset, side, side, *colours))
        return scene


def _ruling(number: int) -> str:
    """Every fifth line is darker, to lead the eye across a long sentence."""
    return FAINT if number % 5 else "#b4bbc3"
