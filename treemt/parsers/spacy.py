"""spaCy: a pipeline that is installed as a package, or saved in a folder."""

from collections.abc import Sequence
from importlib import metadata
from pathlib import Path
from typing import Any

from treemt.errors import InputError, Location, TreemtError
from treemt.parsers.installation import fingerprint, library_version
from treemt.parsers.protocol import ParserSettings, conllu_row

# They cost time or join tokens, and add nothing to a tree.
_UNWANTED = ["ner", "senter", "sentencizer", "merge_entities", "merge_noun_chunks", "merge_subtokens"]


class SpacyParser:
    max_length = 1000

    def __init__(self, settings: ParserSettings) -> None:
        version = library_version("spacy", "spacy")
        self._lang = settings.lang
        self._model, state = _find_model(settings)
        self.identity = f"spacy {version} {state}"

    def load(self) -> None:
        import spacy

        where = Location(self._model)
        try:
            self._nlp: Any = spacy.load(self._model, exclude=_UNWANTED)
        except Exception as error:
            raise InputError(f"spaCy cannot load this model: {error}", where) from None
        if not any("token.dep" in self._nlp.get_pipe_meta(name).assigns for name in self._nlp.pipe_names):
            raise InputError("this spaCy model has no dependency parser", where)
        if self._nlp.lang not in (self._lang.partition("-")[0], "xx"):
            raise InputError(f"this model is for --lang {self._nlp.lang}, not {self._lang}", where)

    def tokenize(self, lines: Sequence[str]) -> list[list[str]]:
        return [[token.text for token in self._nlp.make_doc(line)] for line in lines]

    def parse(self, sentences: Sequence[Sequence[str]]) -> list[str]:
        from spacy.tokens import Doc

        documents = [
            # The parser would otherwise split a line into sentences as it sees fit.
            Doc(self._nlp.vocab, list(words), sent_starts=[place == 0 for place in range(len(words))])
            for words in sentences
        ]
        return ["\n".join(map(_row, document)) for document in self._nlp.pipe(documents)]


def _row(token: Any) -> str:
    head, relation = (0, "root") if token.head.i == token.i else (token.head.i + 1, token.dep_)
    return conllu_row(
        token.i + 1, token.text, token.lemma_, token.pos_, token.tag_, str(token.morph), head, relation
    )


def _find_model(settings: ParserSettings) -> tuple[str, str]:
    """What to load, and its version. The default is the largest of the language's standard packages."""
    if settings.model and Path(settings.model).exists():
        return settings.model, fingerprint(Path(settings.model))
    if settings.model and not settings.model.isidentifier():
        raise InputError("no such model; --model is a spaCy package or its folder", Location(settings.model))
    genre = "web" if settings.lang in ("en", "zh") else "news"
    names = [f"{settings.lang}_core_{genre}_{size}" for size in ("lg", "md", "sm")]
    for name in [settings.model] if settings.model else names:
        try:
            return name, f"{name} {metadata.version(name)}"
        except metadata.PackageNotFoundError:
            continue
    raise TreemtError(f"the spaCy model {name} is not installed; run `python -m spacy download {name}`")
