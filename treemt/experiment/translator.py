"""From a sentence or a tree to translations that can explain themselves."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, TypeAlias

from treemt.decode import Decoder, Hypothesis, Model, NoParseError
from treemt.decode.threads import map_in_order
from treemt.experiment.models import load_model
from treemt.rewrite import Restructuring, RuleSet, load_rules
from treemt.text import Source, split_tokens
from treemt.trees import Tree

if TYPE_CHECKING:
    from treemt.derivations import Derivation

Sentence: TypeAlias = str | Sequence[str] | Tree
"""A tokenised line, its tokens, or its tree."""


@dataclass(frozen=True)
class Translation:
    """One translation of one sentence. It is empty, with no score, for a blank line or a `failure`."""

    source: Sequence[str]
    """The words that the grammar saw, after any restructuring."""
    hypothesis: Hypothesis | None = field(default=None, repr=False)
    restructuring: Restructuring | None = field(default=None, repr=False)
    failure: NoParseError | None = None

    @property
    def text(self) -> str:
        return " ".join(self.hypothesis.words) if self.hypothesis else ""

    @property
    def score(self) -> float | None:
        return self.hypothesis.score if self.hypothesis else None

    @property
    def features(self) -> dict[str, float]:
        return self.hypothesis.features if self.hypothesis else {}

    @cached_property
    def derivation(self) -> "Derivation":
        from treemt.derivations import Derivation  # networkx is slow to load, and plain text does without.

        if self.hypothesis is None:
            return Derivation.from_steps([])
        return Derivation.from_steps(self.hypothesis.steps, self.restructuring)

    def to_json(self) -> dict[str, Any]:
        """Plain data for `json.dumps`."""
        from treemt.derivations import derivation_to_json

        record = {"translation": self.text, "score": self.score, "features": self.features}
        failure = {"error": str(self.failure)} if self.failure else {}
        return {**record, **failure, "derivation": derivation_to_json(self.derivation)}

    def nbest_line(self, number: int) -> str:
        """A line of a Moses n-best list, for the sentence with this number."""
        features = " ".join(f"{name}= {value:.8g}" for name, value in self.features.items())
        score = "-inf" if self.failure else f"{self.score or 0:.8g}"
        return f"{number} ||| {self.text} ||| {features} ||| {score}"

    def explain(self) -> str:
        """The sentence at each stage, and then the rules of its derivation."""
        stages = [("source", " ".join(self.source))]
        if self.restructuring:
            stages = [
                ("source", " ".join(self.restructuring.original_words())),
                ("restructured", stages[0][1]),
            ]
        stages.append(("failure", str(self.failure)) if self.failure else ("translation", self.text))
        lines = [f"{name + ':':14}{text}" for name, text in stages]
        if self.hypothesis:
            lines.append(f"{'derivation:':14}score {self.score:.6g}")
            lines += [f"  {line}" for line in self.derivation.outline().split("\n")]
        return "\n".join(lines)


class Translator:
    """Restructure a tree with `rules`, if given, and translate its words with a model.

    Either may be given by name, as on the command line. `lowercase` serves a lowercased model: parsers
    and rules still see the cased words.
    """

    def __init__(
        self, model: Model | Source, rules: RuleSet | Source | None = None, *, lowercase: bool = False
    ) -> None:
        self.lowercase = lowercase
        self.rules = rules if rules is None or isinstance(rules, RuleSet) else load_rules(rules)
        self.decoder = Decoder(model if isinstance(model, Model) else load_model(model))

    def translate(self, sentence: Sentence) -> Translation:
        """The best translation. A sentence that the grammar cannot derive raises `NoParseError`."""
        best = self.nbest(sentence, 1)[0]
        if best.failure:
            raise best.failure
        return best

    def nbest(self, sentence: Sentence, k: int, *, distinct: bool = False) -> list[Translation]:
        """Up to k translations, best first, and always one: it may be empty, and hold a `failure`."""
        words, restructuring = self._prepare(sentence)
        if not words:
            return [Translation(words, None, restructuring)]
        if self.lowercase:
            words = [word.lower() for word in words]
        try:
            found = self.decoder.k_best(words, k, distinct=distinct)
        except NoParseError as failure:
            return [Translation(words, None, restructuring, failure)]
        return [Translation(words, hypothesis, restructuring) for hypothesis in found]

    def translate_all(
        self, sentences: Iterable[Sentence], *, k: int = 1, distinct: bool = False, threads: int = 1
    ) -> Iterator[list[Translation]]:
        """`nbest` for each sentence, lazily and in order. The thread count changes no result."""
        return map_in_order(partial(self.nbest, k=k, distinct=distinct), sentences, threads)

    def _prepare(self, sentence: Sentence) -> tuple[Sequence[str], Restructuring | None]:
        if isinstance(sentence, Tree):
            if self.rules is None:
                return sentence.words(), None
            restructuring = self.rules.apply(sentence)
            return restructuring.words, restructuring
        if self.rules is not None:
            raise TypeError("restructuring rules need a Tree, not text")
        return split_tokens(sentence) if isinstance(sentence, str) else sentence, None
