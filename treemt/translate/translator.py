"""From a sentence or a tree to translations that can explain themselves."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar, cast

from treemt.decode import Decoder, Hypothesis, Model, NoParseError
from treemt.decode.forest import Step, check_k
from treemt.decode.model import Dialect
from treemt.errors import TreemtError
from treemt.grammar import Grammar
from treemt.parsers import Pipeline
from treemt.prepare import Preparation, Preparer
from treemt.text import Source, split_tokens
from treemt.translate import directory
from treemt.translate.frontend import Frontend, Prepared, Sentence, rule_set
from treemt.translate.models import load_model
from treemt.translate.peers import moses_nbest
from treemt.trees import Tree
from treemt.workers import Workers

if TYPE_CHECKING:
    from treemt.derivations import Derivation
    from treemt.rewrite import Restructuring, RuleSet

_BATCH_SIZE = 8

_Output = TypeVar("_Output")


@dataclass(frozen=True)
class Translation:
    """One translation of one sentence. It is empty, with no score, for a blank line or a `failure`."""

    prepared: Prepared = field(repr=False)
    text: str = ""
    """As a reader wants it: with the model's casing and tokenising undone."""
    hypothesis: Hypothesis | None = field(default=None, repr=False)
    failure: NoParseError | None = None
    dialect: Dialect | None = field(default=None, repr=False)

    @property
    def source(self) -> Sequence[str]:
        """The words that the decoder saw."""
        return self.prepared.words

    @property
    def restructuring(self) -> "Restructuring | None":
        return self.prepared.restructuring

    @property
    def score(self) -> float | None:
        return self.hypothesis.score if self.hypothesis else None

    @property
    def features(self) -> dict[str, float]:
        return self.hypothesis.features if self.hypothesis else {}

    @cached_property
    def derivation(self) -> "Derivation":
        from treemt.derivations import Derivation
        from treemt.derivations.graph import parse_rows

        if self.hypothesis is None:
            return Derivation.from_steps([])
        parse = self.prepared.parse
        return Derivation.from_steps(
            self.hypothesis.steps,
            original=self.prepared.original,
            permutation=self.prepared.positions,
            restructuring=self.prepared.steps(),
            parse=parse_rows(parse, by_position=self.restructuring is not None) if parse else [],
        )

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
        if self.dialect is None:
            return f"{number} ||| {self.text} ||| {features} ||| {score}"
        fields = [str(number), self.text, moses_nbest.grouped_features(self.features, self.dialect), score]
        if self.dialect.segmentation:
            fields.append(moses_nbest.segmentation(self.derivation))
        if self.dialect.alignment:
            fields.append(moses_nbest.alignment(self.derivation))
        return " ||| ".join(fields)

    def stages(self) -> list[tuple[str, str]]:
        """The name of each stage that the sentence went through, and its text there."""
        stages = [("source", " ".join(self.prepared.original))]
        if self.restructuring or list(self.source) != list(self.prepared.original):
            stages.append(("restructured" if self.restructuring else "prepared", " ".join(self.source)))
        stages.append(("failure", str(self.failure)) if self.failure else ("translation", self.text))
        return stages

    def explain(self) -> str:
        """The sentence at each stage, and then the rules of its derivation."""
        lines = [f"{name + ':':14}{text}" for name, text in self.stages()]
        if self.hypothesis:
            lines.append(f"{'derivation:':14}score {self.score:.6g}")
            lines += [f"  {line}" for line in self.derivation.outline().split("\n")]
        return "\n".join(lines)


class Translator:
    """A decoder with all that comes before and after it. A model directory brings its own.

    For any other model: `rules` restructure the trees of a `parser`, and `preparation` then applies to their
    words. `options` are those of `load_model`. A model or a rule set may be given by name.
    """

    def __init__(
        self,
        model: Model | Source,
        rules: "RuleSet | Source | None" = None,
        *,
        parser: Pipeline | None = None,
        preparation: Preparation | None = None,
        **options: Any,
    ) -> None:
        self._recipe = partial(Translator, model, rules, parser=parser, preparation=preparation, **options)
        frontend, self.target = Frontend(), Preparer()
        if not isinstance(model, Model) and directory.is_model_directory(model):
            frontend = directory.read_frontend(Path(model))
            self.target = Preparer.load(Path(model) / directory.TARGET_PREPARER)
        if preparation is not None:
            frontend = replace(frontend, preparer=frontend.preparer.also(preparation))
        if rules is not None:
            frontend = replace(frontend, rules=rule_set(rules))
        self.decoder = Decoder(model if isinstance(model, Model) else load_model(model, **options))
        needs_trees = self.decoder.model.takes_trees
        if needs_trees:
            labels = (label for grammar in self.decoder.model.grammars for label in grammar.table.labels)
            frontend = replace(frontend, full_labels=frozenset(name for name in labels if "-" in name[1:-1]))
        if needs_trees and frontend.direction is None:
            frontend = replace(frontend, direction=self.decoder.model.grammars[0].usage.binarize)
        self.frontend = replace(frontend, parser=parser or frontend.parser, needs_trees=needs_trees)

    def translate(self, sentence: Sentence) -> Translation:
        """The best translation. A sentence that the grammar cannot derive raises `NoParseError`."""
        best = self.nbest(sentence, 1)[0]
        if best.failure:
            raise best.failure
        return best

    def nbest(self, sentence: Sentence, k: int, *, distinct: bool = False) -> list[Translation]:
        """Up to k translations, best first, and always one: it may be empty, and hold a `failure`."""
        dialect = self.decoder.model.dialect
        if dialect and dialect.factored and not isinstance(sentence, Tree):
            tokens = split_tokens(sentence) if isinstance(sentence, str) else sentence
            sentence = [token.partition("|")[0] or token for token in tokens]
        prepared = self.frontend.prepare(sentence)
        make = partial(Translation, prepared, dialect=dialect)
        if not prepared.words:
            return [make()]
        try:
            found = self.decoder.nbest(self.frontend.decoder_input(prepared), k, distinct=distinct)
        except NoParseError as failure:
            return [make(failure=failure)]
        return [make(self.target.restore(best.words), best) for best in found]

    def translate_all(
        self,
        sentences: Iterable[Sentence],
        *,
        k: int = 1,
        distinct: bool = False,
        workers: Workers = Workers(),
    ) -> Iterator[list[Translation]]:
        """`nbest` for each sentence, lazily and in order. The workers change no result."""
        finish = _without_forests if workers.scheduler else _as_they_are
        return self.map(finish, sentences, k=k, distinct=distinct, workers=workers)

    def map(
        self,
        function: Callable[[int, list[Translation]], _Output],
        sentences: Iterable[Sentence],
        *,
        k: int = 1,
        distinct: bool = False,
        workers: Workers = Workers(),
    ) -> Iterator[_Output]:
        """`function` of each sentence's number, from 0, and its `nbest`. It runs where the decoding does."""
        check_k(k)
        decode = partial(self._decode, function, k, distinct)
        return workers.map(decode, enumerate(sentences), ahead=4, batch=_BATCH_SIZE)

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process loads the same files."""
        given = [*self._recipe.args, *self._recipe.keywords.get("grammars", ())]
        if any(isinstance(part, Model | Grammar) for part in given):
            raise TreemtError(
                "a cluster's workers load a model from its files; give the translator their names"
            )
        return self._recipe, ()

    def _decode(
        self,
        function: Callable[[int, list[Translation]], _Output],
        k: int,
        distinct: bool,
        numbered: tuple[int, Sentence],
    ) -> _Output:
        return function(numbered[0], self.nbest(numbered[1], k, distinct=distinct))


class _Detached(NamedTuple):
    """A hypothesis whose forest stayed on a worker."""

    words: tuple[str, ...]
    score: float
    features: dict[str, float]
    steps: list[Step]


def _as_they_are(number: int, translations: list[Translation]) -> list[Translation]:
    return translations


def _without_forests(number: int, translations: list[Translation]) -> list[Translation]:
    def detached(found: Hypothesis) -> Hypothesis:
        return cast(Hypothesis, _Detached(found.words, found.score, found.features, found.steps))

    return [replace(each, hypothesis=each.hypothesis and detached(each.hypothesis)) for each in translations]
