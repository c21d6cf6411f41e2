"""The record of what a rule set did to one tree."""

from collections import Counter
from dataclasses import dataclass
from typing import Any, NamedTuple

from treemt.errors import Location
from treemt.trees import Tree

JSON_VERSION = 1


class Step(NamedTuple):
    """One action that changed the tree, and the sentence after it."""

    rule: str
    location: Location
    action: str
    moved: tuple[int, ...]
    """The original positions of the words that moved."""
    permutation: tuple[int | None, ...]
    """The original position of each of `words`; None for one that was inserted."""
    words: tuple[str, ...]
    spans: tuple[tuple[int, int], ...]
    """The slices of `words` that the action moved or wrote."""

    def marked(self) -> str:
        """The sentence, with brackets around the spans."""
        words = list(self.words)
        for start, stop in self.spans:
            words[start] = f"[{words[start]}"
            words[stop - 1] += "]"
        return " ".join(words)


@dataclass(frozen=True)
class Restructuring:
    """The new tree and its words, where each word came from, and the steps that led there."""

    tree: Tree
    words: list[str]
    permutation: list[int | None]
    """The original position of each word; None for one that was inserted."""
    steps: list[Step]
    source: list[str]
    written_by: list[int | None]
    """For each word, the index of the step that inserted it or last replaced it; None if none did."""
    matched: Counter[str]
    """How often each rule matched, whether or not it changed anything."""

    def trace(self) -> str:
        """The original sentence; then each step, with the sentence after it and the moved words marked."""
        lines, length = [" ".join(self.source)], len(self.source)
        for step in self.steps:
            lines.append(f"  {step.location.path}:{step.location.line}: {step.rule}: {step.action}")
            if step.spans or len(step.words) != length:
                lines.append(f"    {step.marked()}")
            length = len(step.words)
        return "\n".join(lines)

    def _repr_svg_(self) -> str:
        """Jupyter's display hook."""
        from treemt.view import restructuring_picture

        return restructuring_picture(self).svg()

    def to_json(self) -> dict[str, Any]:
        """Plain data for `json.dumps`. A step's `wrote` lists the words that it inserted or replaced."""
        steps: list[dict[str, Any]] = [
            {"rule": rule, "file": where.path, "line": where.line, "action": action, "moved": list(moved)}
            for rule, where, action, moved, *_ in self.steps
        ]
        for index, writer in enumerate(self.written_by):
            if writer is not None:
                steps[writer].setdefault("wrote", []).append(index)
        return {
            "version": JSON_VERSION,
            "source": self.source,
            "words": self.words,
            "permutation": self.permutation,
            "tree": str(self.tree),
            "steps": steps,
        }
