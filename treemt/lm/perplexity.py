"""How well a language model predicts a text."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass

from treemt.lm.model import LanguageModel


@dataclass(frozen=True)
class TextScore:
    """Totals over a text. `tokens` counts each sentence's end too; logarithms are to base 10."""

    tokens: int
    unknown: int
    log_probability: float
    known_log_probability: float

    @property
    def perplexity(self) -> float:
        return _perplexity(self.log_probability, self.tokens)

    @property
    def known_perplexity(self) -> float:
        """The perplexity with unknown words left out."""
        return _perplexity(self.known_log_probability, self.tokens - self.unknown)

    def to_json(self) -> dict[str, float]:
        """The fields and both perplexities."""
        return {"perplexity": self.perplexity, "known_perplexity": self.known_perplexity, **asdict(self)}

    def __str__(self) -> str:
        return (
            f"perplexity {self.perplexity:.2f}, or {self.known_perplexity:.2f} without unknown words"
            f" ({self.unknown:,} in {self.tokens:,} tokens)"
        )


def score_text(model: LanguageModel, sentences: Iterable[Sequence[str]]) -> TextScore:
    """The perplexity of tokenised sentences, and the totals behind it."""
    tokens = unknown = 0
    total = unknown_total = 0.0
    for words in sentences:
        scores = model.word_scores(words)
        of_unknown = [score for word, score in zip(words, scores, strict=False) if word not in model]
        tokens += len(scores)
        unknown += len(of_unknown)
        total += sum(scores)
        unknown_total += sum(of_unknown)
    return TextScore(tokens, unknown, total, total - unknown_total)


def _perplexity(log_probability: float, tokens: int) -> float:
    try:
        return math.pow(10, -log_probability / tokens) if tokens else math.nan
    except OverflowError:
        return math.inf
