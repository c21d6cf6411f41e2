"""Find the rule sets and grammars that are installed with treemt."""

import os
from pathlib import Path
from typing import Literal

from treemt.errors import InputError, Location
from treemt.text.reading import Source

_SUFFIXES = {"rules": ".rules", "grammars": ".scfg"}


def shipped_files(kind: Literal["rules", "grammars"]) -> dict[str, Path]:
    """The shipped files of one kind, by the names that users type, such as `de-en/collins`."""
    package = Path(__file__).parents[1]
    folder = package / "shipped" / kind
    if not folder.is_dir():  # An editable install reads them from the checkout.
        folder = package.parent / kind
    paths = sorted(folder.rglob(f"*{_SUFFIXES[kind]}"))
    return {path.relative_to(folder).with_suffix("").as_posix(): path for path in paths}


def find_file(name: Source, kind: Literal["rules", "grammars"], beside: Path = Path()) -> Path:
    """Resolve a path, taken relative to the folder `beside`, or else the name of a shipped file."""
    path = beside / name
    if path.exists() and not path.is_dir():
        return path
    shipped = shipped_files(kind)
    if found := shipped.get(os.fspath(name).removesuffix(_SUFFIXES[kind])):
        return found
    raise InputError(f"no such file; the shipped {kind} are {', '.join(shipped)}", Location(os.fspath(name)))
