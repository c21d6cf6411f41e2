"""Each metric as statistics that add up over sentences, and a function of their sum.

That is what resampling and tuning need. sacrebleu offers it only through its underscored methods, so they
are called here and nowhere else.
"""

from collections.abc import Sequence
from itertools import zip_longest
from typing import Any, Protocol

import numpy
from numpy.typing import NDArray

from treemt.errors import InputError, TreemtError
from treemt.evaluate.ribes import ALPHA, BETA, sentence_ribes
from treemt.text import split_tokens
from treemt.text.parallel import check_same_length

METRICS = {"bleu": "BLEU", "chrf": "chrF", "ter": "TER", "ribes": "RIBES"}
"""What to ask for, and how it is printed."""

TOKENIZERS = ("none", "13a", "intl", "zh", "char")
"""Those of sacrebleu's that need no download."""


class Scorer:
    """One metric, with the references read once. `references[r][n]` is reference r of sentence n.

    A blank reference is no reference. A sentence that has none gets statistics of zero, so it counts for
    nothing.
    """

    def __init__(
        self,
        references: Sequence[Sequence[str]],
        metric: str = "bleu",
        *,
        tokenizer: str = "none",
        lowercase: bool = False,
    ) -> None:
        if metric not in METRICS:
            raise TreemtError(f"unknown metric {metric!r}; there are {', '.join(METRICS)}")
        if tokenizer not in TOKENIZERS:
            raise TreemtError(f"unknown tokeniser {tokenizer!r}; there are {', '.join(TOKENIZERS)}")
        by_sentence = _by_sentence(references)
        self.name = METRICS[metric]
        self.higher_is_better = metric != "ter"
        self.scored = [number for number, given in enumerate(by_sentence) if given]
        """The sentences that have a reference."""
        self._length = len(by_sentence)
        self._rows = {number: row for row, number in enumerate(self.scored)}
        given = [by_sentence[number] for number in self.scored]
        self._metric: _Metric = (
            _Ribes(given, tokenizer, lowercase)
            if metric == "ribes"
            else _Sacrebleu(metric, given, tokenizer, lowercase)
        )
        self._nothing = [0.0] * len(self._metric.statistics(0, ""))

    @property
    def signature(self) -> str:
        return self._metric.signature

    def sentence_statistics(self, number: int, hypothesis: str) -> Sequence[float]:
        """For BLEU: the two lengths (hypothesis, reference), matches of 1 to 4 words, then their totals."""
        if not 0 <= number < self._length:
            raise IndexError(f"there is no sentence {number}")
        row = self._rows.get(number)
        return self._nothing if row is None else self._metric.statistics(row, hypothesis)

    def statistics(self, hypotheses: Sequence[str]) -> NDArray[numpy.float64]:
        """One row for each sentence."""
        check_same_length((len(hypotheses), self._length), ("the translation", "the reference"))
        return numpy.array([self.sentence_statistics(*each) for each in enumerate(hypotheses)], numpy.float64)

    def value(self, totals: NDArray[numpy.float64]) -> float:
        """The score, on a scale of 100, of a sum of rows."""
        return self._metric.value(totals.tolist())

    def details(self, totals: NDArray[numpy.float64]) -> dict[str, Any]:
        """The parts of a BLEU score; nothing for other metrics."""
        return self._metric.details(totals.tolist())


def _by_sentence(references: Sequence[Sequence[str]]) -> list[list[str]]:
    for number, lines in enumerate(references, 1):
        if isinstance(lines, str):
            raise TypeError("each reference is a list of lines; write [lines] if there is one")
        check_same_length((len(references[0]), len(lines)), ("reference 1", f"reference {number}"))
    by_sentence = [[line for line in lines if line.strip()] for lines in zip(*references, strict=True)]
    if not any(by_sentence):
        raise InputError("the references are empty")
    return by_sentence


class _Metric(Protocol):
    signature: str

    def statistics(self, row: int, hypothesis: str) -> Sequence[float]: ...
    def value(self, totals: list[float]) -> float: ...
    def details(self, totals: list[float]) -> dict[str, Any]: ...


class _Sacrebleu:
    def __init__(self, metric: str, references: list[list[str]], tokenizer: str, lowercase: bool) -> None:
        from sacrebleu.metrics.bleu import BLEU
        from sacrebleu.metrics.chrf import CHRF
        from sacrebleu.metrics.ter import TER

        streams: Any = list(zip_longest(*references))
        self._metric: Any
        if metric == "bleu":
            self._metric = BLEU(lowercase, force=True, tokenize=tokenizer, references=streams)
        elif metric == "chrf":
            self._metric = CHRF(lowercase=lowercase, references=streams)
        else:
            self._metric = TER(
                normalized=tokenizer != "none",
                asian_support=tokenizer in ("zh", "char"),
                case_sensitive=not lowercase,
                references=streams,
            )
        self.signature = str(self._metric.get_signature())

    def statistics(self, row: int, hypothesis: str) -> Sequence[float]:
        metric = self._metric
        return list(
            metric._compute_segment_statistics(metric._preprocess_segment(hypothesis), metric._ref_cache[row])
        )

    def value(self, totals: list[float]) -> float:
        return float(self._metric._compute_score_from_stats(totals).score)

    def details(self, totals: list[float]) -> dict[str, Any]:
        result = self._metric._compute_score_from_stats(totals)
        if result.name != "BLEU":
            return {}
        return {"precisions": result.precisions, "brevity_penalty": result.bp, "length_ratio": result.ratio}


class _Ribes:
    """The mean over sentences, each scored against the reference that suits it best."""

    def __init__(self, references: list[list[str]], tokenizer: str, lowercase: bool) -> None:
        from sacrebleu.metrics.bleu import BLEU

        self._prepare = BLEU(lowercase, tokenize=tokenizer)._preprocess_segment
        self._references = [[split_tokens(self._prepare(line)) for line in lines] for lines in references]
        counts = set(map(len, references))
        self.signature = (
            f"nrefs:{counts.pop() if len(counts) == 1 else 'var'}|case:{'lc' if lowercase else 'mixed'}"
            f"|tok:{tokenizer}|alpha:{ALPHA}|beta:{BETA}"
        )

    def statistics(self, row: int, hypothesis: str) -> Sequence[float]:
        words = split_tokens(self._prepare(hypothesis))
        return max(sentence_ribes(words, reference) for reference in self._references[row]), 1

    def value(self, totals: list[float]) -> float:
        return 100 * totals[0] / totals[1] if totals[1] else 0.0

    def details(self, totals: list[float]) -> dict[str, Any]:
        return {}
