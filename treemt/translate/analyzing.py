"""Ask a whole system about the translations of a test set."""

from collections.abc import Iterable, Sequence

from treemt.derivations import Analysis, Derivation
from treemt.derivations.analysis import Record
from treemt.derivations.diagnosis import Diagnoser
from treemt.derivations.storage import read_translations
from treemt.derivations.word_order import itg_reaches
from treemt.errors import InputError, Location, TreemtError
from treemt.evaluate import Scorer
from treemt.text import Source, source_name, split_tokens
from treemt.text.links import Link, check_links
from treemt.text.parallel import check_same_length
from treemt.translate.translator import Translator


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
