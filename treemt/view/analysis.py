"""Lists of flat records as terminal tables and as CSV."""

import csv
import io
import json
from collections.abc import Mapping, Sequence
from typing import Any

from rich.cells import cell_len

from treemt.view.svg import printable

_Records = Sequence[Mapping[str, Any]]
_FORMULA_STARTS = ("=", "+", "-", "@", "'")
_WIDEST_PADDED = 60  # One long rule should not push a whole column off the screen.


def tables_report(tables: Mapping[str, _Records], format: str, top: int | None) -> str:
    """Named tables as `text` or `json`, or one as `csv`. `top` bounds the rows of each but the summary."""
    limits = {name: None if name == "summary" else top for name in tables}
    if format == "text":
        return "\n\n".join(
            section(name.capitalize(), records_text(tables[name], limits[name])) for name in tables
        )
    cut = {name: rows[: limits[name]] for name, rows in tables.items()}
    return json.dumps(cut, ensure_ascii=False) if format == "json" else records_csv(*cut.values())


def records_text(records: _Records, limit: int | None = None) -> str:
    """Text is set flush left and numbers flush right. Rows past `limit` are only counted."""
    if not records:
        return "(none)"
    shown, columns = records[:limit], []
    for name in records[0]:
        cells = [name.replace("_", " "), *(_cell(record[name]) for record in shown)]
        width = max(size for size in map(cell_len, cells) if size <= max(_WIDEST_PADDED, cell_len(name)))
        is_text = any(isinstance(record[name], str) for record in shown)
        spaces = [" " * (width - cell_len(cell)) for cell in cells]
        columns.append([a + b if is_text else b + a for a, b in zip(cells, spaces, strict=True)])
    lines = ["  ".join(row).rstrip() for row in zip(*columns, strict=True)]
    return "\n".join(lines + [f"and {len(records) - len(shown):,} more"] * (len(shown) < len(records)))


def records_csv(records: _Records) -> str:
    """A text that a spreadsheet would take for a formula gets an apostrophe before it."""
    output = io.StringIO()
    rows = [list(records[0]), *(list(record.values()) for record in records)] if records else []
    csv.writer(output, lineterminator="\n").writerows([map(_defused, row) for row in rows])
    return output.getvalue().removesuffix("\n")


def section(title: str, body: str) -> str:
    return "\n".join([title, *(f"  {printable(line)}".rstrip() for line in body.split("\n"))])


def _cell(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{round(value, 3) + 0.0:.3f}"
    return "-" if value is None else f"{value:,}" if isinstance(value, int) else printable(str(value))


def _defused(value: Any) -> Any:
    return f"'{value}" if isinstance(value, str) and value.lstrip().startswith(_FORMULA_STARTS) else value
