"""How to tune."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

Method: TypeAlias = Literal["mira", "mert"]


@dataclass(frozen=True)
class TuneSettings:
    method: Method = "mira"
    iterations: int = 6
    """Passes of decoding and optimising; fewer if a pass finds nothing new."""
    nbest: int = 150
    pop_limit: int | None = 60
    """While tuning. A narrow search finds nearly the same weights in a fraction of the time."""
    seed: int = 0
