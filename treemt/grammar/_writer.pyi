from collections.abc import Iterable

from treemt.grammar.table import RuleTable

class HieroWriter:
    def __init__(
        self, table: RuleTable, source_words: Iterable[bytes], target_words: Iterable[bytes]
    ) -> None: ...
    def lines(self, start: int, end: int) -> str: ...
