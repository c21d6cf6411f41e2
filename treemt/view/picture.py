"""What all pictures can do."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from html import escape
from typing import Literal, TypeAlias

from treemt.errors import InputError, TreemtError
from treemt.text.links import Link
from treemt.view.scene import FAINT, WHITE, Scene
from treemt.view.svg import printable

PictureFormat: TypeAlias = Literal["text", "svg", "dot", "latex"]


class Picture(ABC):
    """One picture, in any of four formats. Jupyter shows it as SVG, and `print` as text."""

    @abstractmethod
    def text(self, width: int | None = None) -> str:
        """For a terminal. A picture that needs more than `width` columns takes a narrower form."""

    @abstractmethod
    def dot(self) -> str:
        """For Graphviz."""

    @abstractmethod
    def _scene(self) -> Scene: ...

    def svg(self) -> str:
        return self._scene().svg()

    def latex(self) -> str:
        """A `tikzpicture`, laid out like the SVG."""
        return self._scene().tikz()

    def render(self, format: PictureFormat, *, width: int | None = None) -> str:
        formats = {"text": lambda: self.text(width), "svg": self.svg, "dot": self.dot, "latex": self.latex}
        if format not in formats:
            raise TreemtError(f"there is no picture format {format}; choose from {', '.join(formats)}")
        return formats[format]()

    def __str__(self) -> str:
        return self.text()

    def _repr_svg_(self) -> str:
        return self.svg()


def dot_string(text: str) -> str:
    """Graphviz reads entities and backslash escapes even inside quotes."""
    return '"' + printable(text).replace("&", "&amp;").replace("\\", "\\\\").replace('"', '\\"') + '"'


def dot_cell(text: str, fill: str = WHITE) -> str:
    content = escape(printable(text)).replace("\\", "\\\\")
    return f'<td bgcolor="{fill}">{content}</td>'


def dot_table(rows: Iterable[Iterable[str]]) -> str:
    """A graph of one node, which is a table of `dot_cell`s."""
    opening = f'<table border="0" cellborder="1" cellspacing="0" color="{FAINT}">'
    lines = [f"    <tr>{''.join(row)}</tr>" for row in rows]
    node = f"  grid [shape=plaintext, fontname=Helvetica, label=<{opening}"
    return "\n".join(["digraph {", node, *lines, "  </table>>];", "}"])


def checked_links(links: Iterable[Link], sources: int, targets: int) -> list[Link]:
    found = sorted(set(links))
    for i, j in found:
        if not (0 <= i < sources and 0 <= j < targets):
            raise InputError(f"the link {i}-{j} lies outside sentences of {sources} and {targets} words")
    return found
