"""From phrases back to dependencies."""

from treemt.trees.dependencies import ROOT
from treemt.trees.tree import Tree


def find_dependencies(tree: Tree) -> list[tuple[Tree, int, str]]:
    """Each token with the index of its head, or ROOT, and its relation. A parser's own arcs are kept."""
    tokens = tree.leaves()
    index = {str(token.position + 1): i for i, token in enumerate(tokens) if token.position is not None}
    index["0"] = ROOT
    if all(token.features.get("head") in index for token in tokens):
        return [
            (token, index[token.features["head"]], token.features.get("deprel", "dep")) for token in tokens
        ]
    arcs = [(token, ROOT, "root") for token in tokens]
    head_word = {id(token): i for i, token in enumerate(tokens)}
    for phrase in reversed(tree.nodes()):
        if children := [child for child in phrase.children if id(child) in head_word]:
            head = head_word[id(phrase)] = head_word[id(_head_child(children))]
            for child in children:
                if (word := head_word[id(child)]) != head:
                    arcs[word] = (tokens[word], head, child.function or "dep")
    return arcs


def _head_child(children: list[Tree]) -> Tree:
    """The child marked HD, or the noun of a TIGER noun kernel, or the first that is not punctuation."""
    candidates = (
        [child for child in children if child.function == "HD"]
        or [child for child in reversed(children) if child.function == "NK"]
        or [child for child in children if child.label[:1].isalpha()]
        or children
    )
    return candidates[0]
