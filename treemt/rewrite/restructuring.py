"""The record of what a rule set did to one tree."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from treemt.errors import Location
from treemt.trees import Tree

JSON_VERSION = 1


class Step(NamedTuple):
    """One action that changed the tree. Numbers are positions in the original sentence."""

    rule: str
    location: Location
    action: str
    moved: tuple[int, ...]
    permutation: tuple[int, ...]
    """The order of the whole sentence after this step."""


@dataclass(frozen=True)
class Restructuring:
    """The new tree, its words, the original position of each word, and the steps that led there."""

    tree: Tree
    words: list[str]
    permutation: list[int]
    steps: list[Step]

    def original_words(self) -> list[str]:
        return [word for _, word in sorted(zip(self.permutation, self.words, strict=True))]

    def trace(self) -> str:
        """The original sentence; then each step, with the sentence after it and the moved words marked."""
        word_at = dict(zip(self.permutation, self.words, strict=True))
        lines = [" ".join(self.original_words())]
        for step in self.steps:
            lines.append(f"  {step.location.path}:{step.location.line}: {step.rule}: {step.action}")
            if step.moved:
                words = [
                    "[" * (position == step.moved[0]) + word_at[position] + "]" * (position == step.moved[-1])
                    for position in step.permutation
                ]
                lines.append(f"    {' '.join(words)}")
        return "\n".join(lines)

    def to_json(self) -> dict[str, Any]:
        """Plain data for `json.dumps`."""
        steps = [
            {"rule": rule, "file": where.path, "line": where.line, "action": action, "moved": list(moved)}
            for rule, where, action, moved, _ in self.steps
        ]
        return {
            "version": JSON_VERSION,
            "source": self.original_words(),
            "words": self.words,
            "permutation": self.permutation,
            "tree": str(self.tree),
            "steps": steps,
        }
