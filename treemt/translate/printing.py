"""Translations as the lines that `translate` prints, with warnings about the run as a whole."""

import json
import logging
from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple, TypeAlias

from treemt.decode.model import PASS_THROUGH
from treemt.translate.translation import Translation

Format: TypeAlias = Literal["text", "json", "derivation"]

_SUSPICIOUS_SHARE = 1 / 3

logger = logging.getLogger(__name__)


class Printed(NamedTuple):
    lines: list[str]
    failure: str
    words: int
    copied: float
    """Counted only if the sentence looks raw: it has capitals, or punctuation on a word."""


def printed(format: Format, number: int, translations: list[Translation], *, listed: bool) -> Printed:
    """One sentence's translations, for `Translator.map`. As text, `listed` makes them an n-best list."""
    if format == "json":
        lines = [json.dumps({"id": number, **each.to_json()}, ensure_ascii=False) for each in translations]
    elif format == "derivation":
        lines = [each.explain() + "\n" for each in translations]
    else:
        lines = [each.nbest_line(number) if listed else each.text for each in translations]
    best = translations[0]
    copied = best.features.get(PASS_THROUGH, 0)
    is_raw = copied and any(word.istitle() or word[1:].endswith(tuple(".,?!")) for word in best.source)
    return Printed(lines, str(best.failure or ""), len(best.source), copied if is_raw else 0)


def lines_of(sentences: Iterable[Printed]) -> Iterator[str]:
    count = failures = words = copied = 0
    for count, sentence in enumerate(sentences, 1):
        if sentence.failure:
            failures += 1
            logger.warning("sentence %d: %s", count, sentence.failure)
        words, copied = words + sentence.words, copied + round(sentence.copied)
        yield from sentence.lines
    if failures:
        message = "%d of %d sentences have no parse and were left blank; --glue --pass-through covers any"
        logger.warning(message, failures, count)
    if copied > _SUSPICIOUS_SHARE * words:
        advice = "if the model knows only tokenised text in lower case, add --tokenize --lowercase"
        logger.warning("%d of %d words were copied untranslated; %s", copied, words, advice)
