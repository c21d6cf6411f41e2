"""Stanza, for dependencies or constituents. With `model` it is offline; without, it downloads on first use.

Two of its pipelines are used. One finds tokens, and the words in contractions; the other is given lists of
words, because it would drop the blank lines of a string and split at U+00A0.
"""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from treemt.errors import InputError, Location, TreemtError
from treemt.parsers.installation import fingerprint, library_version
from treemt.parsers.protocol import ParserSettings, conllu_row
from treemt.trees import Tree
from treemt.trees.spelling import read_label


class StanzaParser:
    max_length = 500

    def __init__(self, settings: ParserSettings) -> None:
        self._settings = settings
        self._task = "constituency" if settings.constituency else "depparse"
        # A version of Stanza downloads one version of its models.
        self.identity = f"stanza {library_version('stanza', 'stanza')} {self._task}"
        if settings.model is not None:
            self.identity += f" {fingerprint(self._language_folder(Path(settings.model)))}"

    def load(self) -> None:
        processors = (
            "tokenize,pos,constituency" if self._settings.constituency else "tokenize,pos,lemma,depparse"
        )
        self._pipeline = self._open(processors, tokenize_pretokenized=True)
        if self._task not in self._pipeline.processors:
            raise TreemtError(f"Stanza has no {self._task} model for {self._settings.lang}")
        self._tokenizer = None
        if not self._settings.tokenized or self._has_contractions():
            self._tokenizer = self._open("tokenize", tokenize_no_ssplit=True)

    def tokenize(self, lines: Sequence[str]) -> list[list[str]]:
        return [[token.text for token in tokens] for tokens in self._segment(lines)]

    def parse(self, sentences: Sequence[Sequence[str]]) -> list[str]:
        if self._settings.constituency:
            parsed = self._pipeline([list(tokens) for tokens in sentences]).sentences
            return [
                str(_tree(one.constituency, tokens)) for one, tokens in zip(parsed, sentences, strict=True)
            ]
        expanded = self._expand(sentences)
        parsed = self._pipeline([[word for words in sentence for word in words] for sentence in expanded])
        return ["\n".join(_rows(*each)) for each in zip(parsed.sentences, sentences, expanded, strict=True)]

    def _segment(self, lines: Sequence[str]) -> list[list[Any]]:
        assert self._tokenizer is not None
        return [list(document.iter_tokens()) for document in self._tokenizer.bulk_process(list(lines))]

    def _expand(self, sentences: Sequence[Sequence[str]]) -> list[list[list[str]]]:
        """The words of each token. A model that was trained on `in dem` has never seen `im`."""
        if self._tokenizer is None or "mwt" not in self._tokenizer.processors:
            return [[[token] for token in tokens] for tokens in sentences]
        expanded = []
        for tokens, found in zip(sentences, self._segment([" ".join(s) for s in sentences]), strict=True):
            words = {
                token.text: [word.text for word in token.words] for token in found if len(token.words) > 1
            }
            expanded.append([words.get(token, [token]) for token in tokens])
        return expanded

    def _has_contractions(self) -> bool:
        if self._settings.constituency:  # Its leaves must be the tokens.
            return False
        if self._settings.model is not None:
            return (self._language_folder(Path(self._settings.model)) / "mwt").is_dir()
        from stanza.resources.common import get_language_resources, load_resources_json

        return "mwt" in get_language_resources(load_resources_json(), self._settings.lang.lower())

    def _open(self, processors: str, **options: object) -> Any:
        import stanza
        from stanza.resources.common import DEFAULT_MODEL_DIR

        lang, model = self._settings.lang, self._settings.model
        if model is None:
            first_use = not any(Path(DEFAULT_MODEL_DIR).glob(f"{lang}*/{self._task}"))
            options |= {
                "download_method": "reuse_resources",
                "logging_level": "INFO" if first_use else "ERROR",
            }
        else:
            options |= {"download_method": None, "dir": model, "logging_level": "ERROR"}
        try:
            return stanza.Pipeline(lang, processors=processors, **options)
        except Exception as error:  # It has no family of errors.
            reason = str(error).strip().partition("\n")[0][:300]
            raise TreemtError(
                f"Stanza cannot load {processors} for {lang}: {reason}\n{self._fix()}"
            ) from None

    def _fix(self) -> str:
        lang, folder = self._settings.lang, self._settings.model or "stanza-models"
        download = f'python -c "import stanza; stanza.download({lang!r}, model_dir={folder!r})"'
        return f"With a network, `{download}` fetches the models for --model {folder}"

    def _language_folder(self, folder: Path) -> Path:
        lang = self._settings.lang.lower()
        try:
            entry = json.loads((folder / "resources.json").read_bytes()).get(lang, {})
            return folder / str(entry.get("alias", lang))
        except (OSError, ValueError, AttributeError):
            message = f"not a folder of Stanza models, which has a resources.json\n{self._fix()}"
            raise InputError(message, Location(str(folder))) from None


def _rows(sentence: Any, tokens: Sequence[str], expanded: list[list[str]]) -> Iterator[str]:
    start = 0
    for token, words in zip(tokens, expanded, strict=True):
        if len(words) > 1:
            yield conllu_row(f"{start + 1}-{start + len(words)}", token)
        for word in sentence.words[start : start + len(words)]:
            yield conllu_row(
                word.id, word.text, word.lemma, word.upos, word.xpos, word.feats, word.head, word.deprel
            )
        start += len(words)


def _tree(parsed: Any, tokens: Sequence[str]) -> Tree:
    """Stanza's tree has words as childless nodes, in which it may have respelt brackets."""
    holder = Tree("")
    pending = [(holder, parsed)]
    for parent, item in pending:
        label, function = read_label(item.label or "")
        parent.children.append(node := Tree(label, function=function))
        if item.is_preterminal():
            node.word = ""
        else:
            pending += [(node, child) for child in item.children]
    for leaf, token in zip(holder.leaves(), tokens, strict=True):
        leaf.word = token
    return holder.children[0]
