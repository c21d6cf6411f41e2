from collections.abc import Iterable

import numpy
from numpy.typing import NDArray

from treemt.text._lines import LineScanner
from treemt.text._vocabulary import Vocabulary

def scan_tokens(block: bytes, vocabulary: Vocabulary) -> tuple[bytes, bytes]: ...
def link_lines(pairs: NDArray[numpy.int32], starts: NDArray[numpy.int64]) -> str: ...

class LinkScanner(LineScanner):
    def scan(self, block: bytes) -> tuple[bytes, bytes]: ...

class SentenceFormatter:
    def __init__(self, words: Iterable[str]) -> None: ...
    def lines(self, tokens: NDArray[numpy.int32], starts: NDArray[numpy.int64]) -> str: ...
