"""Which rules to extract, and which of them to keep."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from treemt.errors import TreemtError
from treemt.grammar.rules import MAX_SYMBOLS

Kind: TypeAlias = Literal["phrase", "hiero"]
Edges: TypeAlias = Literal["tight", "outer", "loose"]

TREE_SIDES: dict[str, str] = {}
"""The side whose trees each kind of grammar is learned from."""


@dataclass(frozen=True)
class ExtractSettings:
    """None stands for the usual value of the `kind`: Chiang's limits for Hiero, and Moses's for phrases."""

    kind: Kind = "hiero"
    max_length: int | None = None
    """Words on either side of a phrase pair: 10, or 7 for phrases."""
    max_symbols: int = 5
    """Words and gaps on the source side of a hierarchical rule."""
    max_gaps: int = 2
    edges: Edges | None = None
    """Unlinked words may stand at the edges of no pair (tight), of a rule but not of its gaps (outer), or
    anywhere (loose)."""
    table_limit: int | None = None
    """Keep this many targets for each source side: the most frequent, then the lexically likeliest."""
    min_gap_count: int = 1
    """Keep a rule with gaps only if it was extracted this often."""

    def __post_init__(self) -> None:
        if not 1 <= (self.max_length or 1) <= MAX_SYMBOLS or not 0 <= self.max_gaps <= 2:
            raise TreemtError(f"a phrase has 1 to {MAX_SYMBOLS} words, and a rule 0 to 2 gaps")

    def phrase_limits(self) -> dict[str, int]:
        flat = self.kind == "phrase"
        length = self.max_length or (7 if flat else 10)
        edges = self.edges or ("loose" if flat else "tight")
        return {
            "length": length,
            "symbols": length if flat else self.max_symbols,
            "gaps": 0 if flat else self.max_gaps,
            "loose": edges != "tight",
            "loose_gaps": edges == "loose",
        }
