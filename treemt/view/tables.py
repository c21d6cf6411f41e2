"""Plain-text tables that line up in a terminal, whatever the script."""

from collections.abc import Iterable, Sequence

from rich.cells import cell_len


def text_table(header: Sequence[str], rows: Iterable[Sequence[str]], *, left: int = 1) -> str:
    """The first `left` columns are text, and the others numbers, set flush right."""
    table = [header, *rows]
    widths = [max(map(cell_len, column)) for column in zip(*table, strict=True)]

    def pad(column: int, cell: str) -> str:
        space = " " * (widths[column] - cell_len(cell))
        return cell + space if column < left else space + cell

    return "\n".join(
        "  ".join(pad(column, cell) for column, cell in enumerate(row)).rstrip() for row in table
    )
