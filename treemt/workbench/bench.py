"""All that the page can ask for: its documents, and the two views in their worker processes."""

import threading
from collections.abc import Mapping
from functools import partial
from typing import Any

from treemt.errors import InputError, TreemtError
from treemt.workbench.documents import Document, revision
from treemt.workbench.rules_view import RulesView
from treemt.workbench.translate_view import TranslateView
from treemt.workbench.worker import Worker
from treemt.workbench.workspace import Workspace

REQUESTS: Mapping[str, Mapping[str, type]] = {
    "start": {},
    "save": {"document": str, "text": str, "base": str},
    "sentences": {"text": str, "numbers": list},
    "table": {"text": str},
    "detail": {"text": str, "number": int, "rule": str},
    "pin": {"text": str, "number": int},
    "translate": dict.fromkeys(["sentence", "grammar", "rules", "picture"], str)
    | {"number": int, "k": int, "rank": int, "distinct": bool},
}
"""The fields of each request. None of them names a file, and a list holds whole numbers."""

_TRANSLATION_FACTOR = 6
_SLOW_RULES = "a pattern is too slow, perhaps a regular expression with one repeat inside another"
_SLOW_TRANSLATION = "the sentence is too long for this model, or a pattern is too slow"


class Bench:
    """Reads every file at once, so that a fault in one is an error before anything is served."""

    def __init__(self, workspace: Workspace) -> None:
        rules = Document.of_rules(workspace.rules) if workspace.rules is not None else None
        grammar = Document.of_grammar(workspace.model) if workspace.model is not None else None
        self._documents = {name: each for name, each in [("rules", rules), ("grammar", grammar)] if each}
        self._has_links = workspace.alignments is not None
        self._saving = threading.Lock()
        self._workers: dict[str, Worker] = {}
        limit = workspace.time_limit
        if rules and workspace.has_corpus:
            self._workers["rules"] = Worker(partial(RulesView, workspace, rules), limit, _SLOW_RULES)
        if workspace.model is not None:
            view = partial(TranslateView, workspace, grammar, rules)
            self._workers["translate"] = Worker(view, limit * _TRANSLATION_FACTOR, _SLOW_TRANSLATION)
        try:
            for worker in self._workers.values():
                worker.wait()
        except BaseException:
            self.close()
            raise

    def answer(self, request: str, fields: Mapping[str, Any]) -> dict[str, Any]:
        """A fault is an `error`, with the place in the editor if it has one."""
        try:
            if request == "start":
                return self._start()
            if request == "save":
                return self._save(**fields)
            view = "translate" if request == "translate" else "rules"
            if view not in self._workers:
                raise TreemtError(f"the workbench was started without the {view} view")
            return dict(self._workers[view].call(request, **fields))
        except TreemtError as error:
            return {"error": self._describe(error)}

    def close(self) -> None:
        for worker in self._workers.values():
            worker.close()

    def _start(self) -> dict[str, Any]:
        documents = {}
        for name, document in self._documents.items():
            text = document.read()
            about = {"file": document.path.name, "shipped": document.is_shipped}
            documents[name] = {**about, "text": text, "revision": revision(text)}
        rules, translate = self._workers.get("rules"), self._workers.get("translate")
        return {
            "documents": documents,
            "rules": rules and {"count": rules.call("count"), "linked": self._has_links},
            "translate": translate and {"sentences": translate.call("test_set")},
        }

    def _save(self, document: str, text: str, base: str) -> dict[str, Any]:
        if document not in self._documents:
            raise TreemtError("the workbench was not started with that file")
        with self._saving:
            self._documents[document].save(text, base)
            return {"revision": revision(self._documents[document].read())}

    def _describe(self, error: TreemtError) -> dict[str, Any]:
        if isinstance(error, InputError) and error.location:
            path, line, column = error.location
            for name, document in self._documents.items():
                if path == str(document.path):
                    return {"message": error.message, "document": name, "line": line, "column": column}
        return {"message": str(error)}
