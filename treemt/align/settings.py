"""What can be chosen about word alignment."""

from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

from treemt.errors import TreemtError

Stage: TypeAlias = Literal["model1", "model2", "diagonal", "hmm", "fertility"]
Heuristic: TypeAlias = Literal[
    "forward",
    "reverse",
    "intersection",
    "union",
    "grow",
    "grow-diag",
    "grow-diag-final",
    "grow-diag-final-and",
]
Combination: TypeAlias = Literal["mean", "product", Heuristic]


@dataclass(frozen=True)
class AlignSettings:
    """Training draws no random numbers, so there is no seed."""

    model: Stage = "fertility"
    """The last model trained. All start from Model 1, and `fertility` goes through the HMM."""
    combine: Combination = "grow-diag-final-and"
    """`mean` and `product` judge both posteriors at once; the others join two sets of links."""
    threshold: float = 0.3
    """The posterior probability that a link must exceed."""
    model1_iterations: int = 3
    iterations: int = 2
    """Of Model 2 or the HMM."""
    fertility_iterations: int = 1
    agreement: bool = True
    """Count a link only as far as both directions believe in it."""
    null: float = 0.2
    """The probability of linking to NULL. Model 1 and the table form of Model 2 ask only whether it is 0."""
    prior: float = 0.0
    """The sparse Dirichlet prior on translations, for variational Bayes; 0 gives plain EM."""
    same_spelling: float = 1.0
    """Links counted in advance between stems that are spelled alike."""
    stem_length: int = 4
    """Words back off to this many of their first letters, lower-cased; 0 takes words as they are."""
    word_jumps: bool = True
    """Let the HMM's jumps depend on the word that they leave."""
    prune: float = 1e-3
    """Drop pairs that are less probable than this in both directions."""

    def __post_init__(self) -> None:
        for name, kind in (("model", Stage), ("combine", Combination)):
            if (value := getattr(self, name)) not in get_args(kind):
                raise TreemtError(f"{name} must be one of {', '.join(get_args(kind))}, not {value!r}")
        for name in ("threshold", "null", "prune", "prior"):
            if not 0 <= (value := getattr(self, name)) < 1:
                raise TreemtError(f"{name} must be at least 0 and below 1, not {value}")
        for name in (
            "model1_iterations",
            "iterations",
            "fertility_iterations",
            "stem_length",
            "same_spelling",
        ):
            if not 0 <= (value := getattr(self, name)) <= 1000:
                raise TreemtError(f"{name} must be from 0 to 1000, not {value}")

    def floor(self) -> float:
        """The probability of a pair that was pruned or never met."""
        return max(self.prune / 100, 1e-9)

    def schedule(self) -> list[Stage]:
        """The model of each iteration."""
        stages: list[Stage] = ["model1"] * self.model1_iterations
        if self.model == "fertility":
            stages += ["hmm"] * self.iterations
            stages += ["fertility"] * self.fertility_iterations
        elif self.model != "model1":
            stages += [self.model] * self.iterations
        return stages
