"""The one way to read and write lines, and the one definition of a token."""

from treemt.text.reading import Source, read_lines, source_name
from treemt.text.tokens import read_sentences, split_tokens
from treemt.text.workers import Workers
from treemt.text.writing import open_output, write_lines

__all__ = [
    "Source",
    "Workers",
    "open_output",
    "read_lines",
    "read_sentences",
    "source_name",
    "split_tokens",
    "write_lines",
]
