"""Is a parser's library installed, is its model there, and have they changed? Nothing is loaded to tell."""

import hashlib
from importlib import metadata
from pathlib import Path

from treemt.errors import InputError, Location, TreemtError

_LARGEST_HASHED = 1 << 25


def library_version(distribution: str, extra: str) -> str:
    try:
        return metadata.version(distribution)
    except metadata.PackageNotFoundError:
        fix = f"run `pip install '.[{extra}]'` in treemt's folder, or `pip install {distribution}`"
        raise TreemtError(f"the {extra} parser is not installed; {fix}") from None


def model_path(model: str | None, parser: str, hint: str) -> Path:
    """The model of a parser that has no default. `hint` says what it is and where to get one."""
    if model is None:
        raise TreemtError(f"the {parser} parser needs --model, {hint}")
    if not Path(model).exists():
        raise InputError(f"no such model; --model is {hint}", Location(model))
    return Path(model)


def fingerprint(path: Path) -> str:
    """A digest of a file or folder: of the content of small files, and the size and date of large ones."""
    digest = hashlib.sha256()
    try:
        for file in sorted(path.rglob("*")) if path.is_dir() else [path]:
            if file.is_file():
                status = file.stat()
                digest.update(repr((file.relative_to(path), status.st_size)).encode())
                large = status.st_size > _LARGEST_HASHED
                digest.update(b"%d" % status.st_mtime_ns if large else file.read_bytes())
    except OSError as error:
        raise InputError(f"cannot read: {error.strerror or error}", Location(str(path))) from None
    return digest.hexdigest()
