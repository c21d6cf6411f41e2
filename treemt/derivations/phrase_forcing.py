"""Forced decoding for a phrase-based model: exact, as the target leaves few choices."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from treemt.decode import Model
from treemt.decode.built_in import pass_through_rules
from treemt.decode.forest import Step
from treemt.decode.model import DISTORTION, MAX_DISTORTION
from treemt.derivations.pieces import Piece
from treemt.errors import TreemtError
from treemt.grammar import Rule
from treemt.grammar.deriving import RuleFinder
from treemt.grammar.rules import ORIENTATIONS
from treemt.lm._ngrams import score_words
from treemt.lm.model import MARKERS, LanguageModel

_MOST_STATES = 2_000_000
_MONOTONE, _SWAP, _JUMP, _AFTER = range(4)


class _Option(NamedTuple):
    rule: Rule
    piece: Piece


class _Path(NamedTuple):
    score: float
    previous: "_Path | None"
    last: _Option | None
    covered: int
    """A bit for each source word."""


class PhraseForcer:
    """The distortion limit holds, as it is part of the model; the table limit and the beam do not."""

    def __init__(
        self,
        model: Model,
        finders: Sequence[RuleFinder],
        source: Sequence[str],
        target: Sequence[str],
        allowed: Callable[[Piece], bool],
    ) -> None:
        assert model.phrases is not None
        self._model, self._source, self._target = model, tuple(source), tuple(target)
        self._lexicalized = model.phrases.lexicalized_reordering
        self._limit = (
            MAX_DISTORTION if model.phrases.distortion_limit is None else model.phrases.distortion_limit
        )
        self._options: dict[int, list[_Option]] = {}
        for rule in self._rules(finders):
            for source_span in _occurrences(rule.source, self._source):
                for target_span in _occurrences(rule.target, self._target):
                    if allowed(piece := Piece(rule.lhs, source_span, target_span)):
                        self._options.setdefault(target_span[0], []).append(_Option(rule, piece))
        self._stacks = self._search()

    def best(self) -> list[Step] | None:
        """The best way to the target. The language models' scores all go to the first phrase."""
        complete = [
            path
            for path in self._stacks[-1]
            if path.last and path.last.piece.target_span[1] == len(self._target)
        ]
        if not complete:
            return None
        steps, path = [], max(complete, key=lambda path: path.score)
        while path.previous and path.last:
            features = self._features(path.previous.last, path.last)
            for name, lm in self._model.language_models.items() if path.previous.last is None else ():
                features[name] = self._language_model_score(name, lm)
                features[f"{name}_OOV"] = sum(word not in lm for word in self._target)
            features = {name: value for name, value in features.items() if value}
            steps.append(Step(path.last.rule, path.last.piece.source_span, features, self._weigh(features)))
            path = path.previous
        return steps[::-1]

    def pieces(self) -> set[Piece]:
        """Each phrase pair that fits, and each beginning of the source that yields one of the target."""
        pieces = {option.piece for options in self._options.values() for option in options}
        for size, stack in enumerate(self._stacks):
            for path in stack:
                if path.last and path.covered == (1 << size) - 1:
                    pieces.add(Piece(self._model.goal, (0, size), (0, path.last.piece.target_span[1])))
        return pieces

    def _rules(self, finders: Sequence[RuleFinder]) -> Iterator[Rule]:
        for grammar, finder in zip(self._model.grammars, finders, strict=True):
            yield from map(grammar.table.rule, finder.find(self._source, self._target).tolist())
        if self._model.pass_through:
            copy = pass_through_rules(self._model).rule(0)
            for word in dict.fromkeys(self._source):
                if not any(len(finder.find([word])) for finder in finders):
                    output = word + self._model.pass_through_suffix
                    yield Rule(copy.lhs, (word,), (output,), copy.features, copy.word_links)

    def _search(self) -> list[list[_Path]]:
        stacks: list[dict[tuple[int, int], _Path]] = [{} for _ in range(len(self._source) + 1)]
        stacks[0][0, 0] = _Path(0.0, None, None, 0)
        gains: dict[tuple[int, int], float] = {}
        for size, stack in enumerate(stacks):
            for path in stack.values():
                for option, covered in self._continuations(path):
                    if (step := (id(path.last), id(option))) not in gains:
                        gains[step] = self._weigh(self._features(path.last, option))
                    later, score = stacks[size + len(option.rule.source)], path.score + gains[step]
                    if (key := (covered, id(option))) not in later or score > later[key].score:
                        later[key] = _Path(score, path, option, covered)
            if sum(map(len, stacks)) > _MOST_STATES:
                raise TreemtError(f"this pair needs over {_MOST_STATES:,} states; lower the distortion limit")
        return [list(stack.values()) for stack in stacks]

    def _continuations(self, path: _Path) -> Iterator[tuple[_Option, int]]:
        """As in the decoder, a phrase that leaves a gap must allow the jump back to it."""
        last, written = (
            (path.last.piece.source_span[1], path.last.piece.target_span[1]) if path.last else (0, 0)
        )
        gap = (~path.covered & (path.covered + 1)).bit_length() - 1
        for option in self._options.get(written, ()):
            start, end = option.piece.source_span
            words = (1 << end) - (1 << start)
            in_reach = start == gap or (end <= gap + self._limit and start <= last + self._limit)
            if in_reach and not path.covered & words:
                yield option, path.covered | words

    def _features(self, previous: _Option | None, option: _Option) -> dict[str, float]:
        rule, (start, end) = option.rule, option.piece.source_span
        last_start, last_end = previous.piece.source_span if previous else (0, 0)
        own = {name: value for name, value in rule.features.items() if name not in ORIENTATIONS}
        features: Counter[str] = Counter()
        features.update(own)
        features.update({name: value * len(rule.target) for name, value in self._model.per_word.items()})
        features[DISTORTION] -= abs(start - last_end)
        if self._lexicalized:
            order = _MONOTONE if start == last_end else _SWAP if end == last_start else _JUMP
            before, after = ORIENTATIONS[order], ORIENTATIONS[_AFTER + order]
            features.update({before: rule.features.get(before, 0.0)})
            features.update({after: previous.rule.features.get(after, 0.0) if previous else 0.0})
        return dict(features)

    def _language_model_score(self, name: str, lm: LanguageModel) -> float:
        padding = lm.order - 2 if self._model.dialect and name in self._model.dialect.padded else 0
        starts = [MARKERS.index("<s>")] * padding
        numbers = [*starts, *lm.numbers(self._target), MARKERS.index("</s>")]
        return sum(score_words(lm, numbers, True)[len(starts) :])

    def _weigh(self, features: dict[str, float]) -> float:
        return sum(self._model.weights.get(name, 0.0) * value for name, value in features.items())


def _occurrences(phrase: tuple[object, ...], words: tuple[str, ...]) -> list[tuple[int, int]]:
    spans = ((start, start + len(phrase)) for start in range(len(words) - len(phrase) + 1))
    return [(start, end) for start, end in spans if words[start:end] == phrase]
