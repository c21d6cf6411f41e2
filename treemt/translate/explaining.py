"""Ask a whole system why: about one sentence, or about the translations of a test set."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import islice
from pathlib import Path

from treemt.decode import Forest
from treemt.derivations import Analysis, Derivation, Provenance
from treemt.derivations.analysis import Record
from treemt.derivations.attestation import Attestation, TrainingPairs
from treemt.derivations.chart import Cell, RulePosterior, chart_cells, rule_posteriors
from treemt.derivations.diagnosis import Diagnoser, Diagnosis
from treemt.derivations.stepping import Difference, feature_differences
from treemt.derivations.storage import read_translations
from treemt.derivations.word_order import itg_reaches
from treemt.errors import InputError, Location, TreemtError
from treemt.evaluate import Scorer
from treemt.text import Source, source_name, split_tokens
from treemt.text.links import Link, check_links
from treemt.text.parallel import check_same_length
from treemt.translate import directory
from treemt.translate.frontend import Sentence
from treemt.translate.translator import Translation, Translator


class Explanation:
    """One sentence under one translator. Ranks count from 1, and everything is worked out on first use."""

    def __init__(
        self, translator: Translator, sentence: Sentence, k: int = 5, *, distinct: bool = False
    ) -> None:
        self.translator = translator
        self.nbest = translator.nbest(sentence, k, distinct=distinct)
        self.best = self.nbest[0]
        if not self.best.source:
            raise InputError("the sentence is empty")

    def translation(self, rank: int = 1) -> Translation:
        """One of the k best. If there is no parse, this raises the `NoParseError` that says why."""
        if self.best.failure:
            raise self.best.failure
        if not 1 <= rank <= len(self.nbest):
            raise TreemtError(f"there is no derivation {rank}: the search found {len(self.nbest)}")
        return self.nbest[rank - 1]

    def graph(self, rank: int = 1) -> Provenance:
        return Provenance.of(self.translation(rank).derivation)

    def differences(self, first: int = 1, second: int = 2) -> list[Difference]:
        a, b = self.translation(first).derivation, self.translation(second).derivation
        return feature_differences(a, b, self.translator.decoder.model.weights)

    @cached_property
    def forest(self) -> Forest:
        return self.translator.decoder.forest(self.translator.frontend.decoder_input(self.best.prepared))

    def chart(self, scale: float = 1.0) -> list[Cell]:
        return chart_cells(self.forest, scale)

    def posteriors(self, scale: float = 1.0) -> list[RulePosterior]:
        return rule_posteriors(self.forest, scale)

    def diagnose(self, reference: str) -> Diagnosis:
        """Compare the best translation with a reference, which is prepared as the training text was."""
        source = self.translator.frontend.decoder_input(self.best.prepared)
        words = self.translator.target.prepare(reference)
        return Diagnoser(self.translator.decoder.model).diagnose(source, words, self.best.derivation)

    def examples(self, pairs: TrainingPairs, limit: int = 2, rank: int = 1) -> dict[int, list[Attestation]]:
        """For each node of a derivation that has an extracted rule, the first pairs that it came from."""
        nodes = self.translation(rank).derivation.nodes(data=True)
        return {
            node: list(islice(pairs.find(data["rule"]), limit)) for node, data in nodes if data["rule"].count
        }


def load_training_pairs(model: Source) -> TrainingPairs:
    """The aligned bitext that a model directory was trained on."""
    if not directory.is_model_directory(model):
        raise TreemtError(f"{model} has no training pairs: only a directory from 'treemt train' keeps them")
    if (name := directory.read_manifest(Path(model)).pairs) is None or not (Path(model) / name).exists():
        raise TreemtError(f"{model} does not hold its training pairs; train it again to see examples")
    return TrainingPairs.load(Path(model) / name)


def load_analysis(
    derivations: Source,
    references: Sequence[Sequence[str]] = (),
    *,
    metric: str = "chrf",
    lowercase: bool = False,
    encoding: str | None = None,
) -> Analysis:
    """Analyse the output of `translate --format json`. `references` are lists of lines, and give `quality`.

    A metric where lower is better is negated.
    """
    translations = list(read_translations(derivations, encoding))
    if not translations:
        raise InputError("there are no derivations", Location(source_name(derivations)))
    quality: list[float | None] = [None] * len(translations)
    if references:
        check_same_length(
            (len(translations), len(references[0])), (source_name(derivations), "the reference")
        )
        scorer = Scorer(references, metric, lowercase=lowercase)
        rows = scorer.statistics([text for text, _ in translations])
        for number in scorer.scored:
            quality[number] = scorer.value(rows[number]) * (1 if scorer.higher_is_better else -1)
    return Analysis((derivation for _, derivation in translations), quality)


def reachability(
    derivations: Sequence[Derivation],
    translator: Translator | None = None,
    references: Sequence[str] | None = None,
    links: Sequence[Sequence[Link]] | None = None,
) -> list[Record]:
    """The share of pairs, and of their alignments, that an ITG and the `translator`'s grammar can reach.

    The pairs are the derivations' own; or their inputs with `references`, which the `links` align.
    """
    if links is not None and references is None:
        raise TreemtError("word links need the reference that they align")
    for name, lines in (("the reference", references), ("the links", links)):
        check_same_length(
            (len(derivations), len(derivations if lines is None else lines)), ("the derivations", name)
        )
    diagnoser = translator and Diagnoser(translator.decoder.model)
    verdicts: dict[str, list[bool]] = {}
    for at, derivation in enumerate(derivations):
        target, aligned = derivation.graph["target"], derivation.alignment()
        if references is not None:
            target, aligned = split_tokens(references[at]), [] if links is None else list(links[at])
        if not (derivation and target):
            continue
        for side, words in enumerate((derivation.graph["original"], target)):
            check_links(aligned, side, len(words), Location("the links", at + 1))
        found = {"alignments, by an ITG": itg_reaches(aligned)} if aligned else {}
        if translator and diagnoser:
            found |= _reached(translator, diagnoser, derivation, target, aligned)
        for name, verdict in found.items():
            verdicts.setdefault(name, []).append(verdict)
    return [
        {"what": name, "sentences": len(each), "reached": sum(each), "share": sum(each) / len(each)}
        for name, each in verdicts.items()
    ]


def _reached(
    translator: Translator,
    diagnoser: Diagnoser,
    derivation: Derivation,
    target: list[str],
    links: Iterable[Link],
) -> dict[str, bool]:
    prepared = translator.frontend.prepare(derivation.original_tree() or derivation.graph["original"])
    source = translator.frontend.decoder_input(prepared)
    words, origins = translator.target.trace(" ".join(target))
    given = set(links)
    moved = [
        (i, j) for i, a in enumerate(prepared.positions) for j, b in enumerate(origins) if (a, b) in given
    ]
    pair = diagnoser.reaches(source, words)
    aligned = (
        {"alignments, by the grammar": pair and diagnoser.reaches(source, words, moved)} if given else {}
    )
    return {"pairs, by the grammar": pair, **aligned}
