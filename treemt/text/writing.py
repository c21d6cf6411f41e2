"""Write UTF-8 text with LF line ends. A file appears under its name only once it is whole."""

import bz2
import gzip
import io
import lzma
import secrets
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple, TextIO, cast

from treemt.errors import TreemtError
from treemt.text.reading import Source

_COMPRESSORS: dict[str, Callable[[BinaryIO], Any]] = {
    # No name and no time stamp, so that equal text gives equal bytes.
    ".gz": lambda raw: gzip.GzipFile("", "wb", 4, raw, mtime=0),
    ".xz": partial(lzma.LZMAFile, mode="wb"),
    ".bz2": partial(bz2.BZ2File, mode="wb"),
}


def write_lines(lines: Iterable[str], destination: Source = "-") -> None:
    """Write each string as a line, to a file or, for `-`, to standard output."""
    with open_output(destination) as output:
        for line in lines:
            output.write(line + "\n")


@contextmanager
def open_output(destination: Source = "-") -> Iterator[TextIO]:
    """Open a file for writing text, compressed if its name ends in `.gz`, `.xz` or `.bz2`."""
    if destination != "-":
        with (
            open_byte_output(destination) as raw,
            io.TextIOWrapper(raw, encoding="utf-8", newline="\n") as text,
        ):
            yield text
        return
    with _reporting("standard output"):
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8", newline="\n")
        yield sys.stdout
        sys.stdout.flush()


@contextmanager
def open_byte_output(destination: Source = "-") -> Iterator[BinaryIO]:
    """`open_output` for text that is UTF-8 already. Each write must be of whole characters."""
    if destination == "-":
        with open_output() as text:
            yield getattr(text, "buffer", None) or cast(BinaryIO, _Decoding(text))
        return
    with _reporting(destination), ExitStack() as stack:
        raw = stack.enter_context(replace_when_whole(path := Path(destination)))
        compress = _COMPRESSORS.get(path.suffix)
        yield stack.enter_context(compress(raw)) if compress else raw


class _Decoding(NamedTuple):
    """For a standard output that takes only text, as a notebook's does."""

    stream: TextIO

    def write(self, data: bytes) -> int:
        return self.stream.write(data.decode())


@contextmanager
def _reporting(name: Source) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise TreemtError(f"cannot write {name}: {error.strerror or error}") from None


@contextmanager
def replace_when_whole(path: Path) -> Iterator[BinaryIO]:
    """Write bytes beside `path`, and move them into place only if the block succeeds."""
    if path.exists() and not path.is_file():  # A device or a pipe must not be replaced.
        with path.open("wb") as stream:
            yield stream
        return
    path = path.resolve()
    draft = path.with_name(f".{path.name}.{secrets.token_hex(4)}.partial")
    try:
        with draft.open("xb") as stream:
            yield stream
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
