from collections.abc import Iterator

from treemt.lm._builder import NgramBuilder
from treemt.text._lines import LineScanner
from treemt.text._vocabulary import Vocabulary

class ArpaScanner(LineScanner):
    count: int
    def __init__(self, path: str, vocabulary: Vocabulary) -> None: ...
    def start_section(self, builder: NgramBuilder, length: int) -> None: ...
    def scan(self, block: bytes) -> Iterator[str]: ...
