"""One derivation as a graph of rule applications."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import count
from typing import TYPE_CHECKING, Any, Literal, Self, TypeAlias

import networkx

from treemt.decode.forest import Step
from treemt.errors import InputError
from treemt.grammar import Nonterminal, Rule
from treemt.trees import Tree

if TYPE_CHECKING:
    _DiGraph: TypeAlias = networkx.DiGraph[int]
else:
    _DiGraph = networkx.DiGraph

_Side: TypeAlias = Literal["source", "target"]
_Features: TypeAlias = Mapping[int, Mapping[str, str]]
_SENTENCE = "S"  # The label over the phrases of a chain, where a tree is asked for.


class Derivation(_DiGraph):
    """A tree of rule applications, numbered top-down in source order; node 0 is the root.

    Nodes have `rule`, `label`, `source_span`, `target_span`, `features` and `score`. An edge runs from a
    rule to the one that fills a gap in it, and has that gap's `link`. `graph` holds `source` (what the
    grammar parsed, which spans count in), `target`, `score`, `features`, the `original` sentence, the
    `permutation` (each source word's position in it, or None if a rule inserted it) and the `restructuring`
    steps between the two. If the input was a tree, `parse` has its nodes, as from `parse_rows`.

    A phrase-based derivation is a chain instead (see `is_phrase_based`): node n is the n-th phrase of the
    translation, and its spans cover only its own words. The edge to the next phrase has the `jump` from this
    one's source end to that one's start, and their `orientation`: monotone, swap or discontinuous.
    """

    @classmethod
    def from_steps(cls, steps: Sequence[Step], **provenance: Sequence[Any]) -> Self:
        """Build the graph of `Hypothesis.steps`: a leftmost derivation, or phrases in target order.

        Give `original`, `permutation`, `restructuring` and `parse` where the input was more than its words.
        """
        derivation = cls()
        if len(steps) > 1 and not any(step.rule.nonterminals for step in steps):
            source, target = derivation._chain(steps)
        else:
            derivation._join(steps)
            source, target = derivation._lay_out("source"), derivation._lay_out("target")
        features: Counter[str] = Counter()
        for step in steps:
            features.update(step.features)
        derivation.graph.update(
            source=source,
            target=target,
            score=sum(step.score for step in steps),
            features=dict(features),
            original=source,
            permutation=list(range(len(source))),
            restructuring=[],
            parse=[],
        )
        derivation.graph.update({key: list(values) for key, values in provenance.items()})
        return derivation

    @property
    def is_phrase_based(self) -> bool:
        """Whether this is a chain of phrases. A lone phrase is a tree as well, and counts as that."""
        return len(self) > 1 and not self.nodes[0]["rule"].nonterminals

    def original_tree(self) -> Tree | None:
        """The input tree, before any restructuring; None if the input was text."""
        nodes: list[Tree] = []
        for label, function, parent, position in self.graph["parse"]:
            word = None if position is None else self.graph["original"][position]
            nodes.append(Tree(label, function=function, word=word, position=position))
            if parent is not None:
                nodes[parent].children.append(nodes[-1])
        return nodes[0] if nodes else None

    def source_tree(self, features: _Features | None = None) -> Tree:
        """The parse of the source. Its tokens have their positions in the original sentence.

        `features`, by node, go to the top of what that node's rule builds.
        """
        return self._tree("source", self.graph["permutation"], features or {})

    def target_tree(self, features: _Features | None = None) -> Tree:
        """The parse of the translation."""
        return self._tree("target", range(len(self.graph["target"])), features or {})

    def alignment(self) -> list[tuple[int, int]]:
        """Word links, as (position in the original sentence, position in the translation).

        A word that restructuring inserted has no position, and so no links.
        """
        links = set()
        for node in self:
            rule: Rule = self.nodes[node]["rule"]
            source, target = self.symbol_starts(node, "source"), self.symbol_starts(node, "target")
            links |= {(self.graph["permutation"][source[i]], target[j]) for i, j in rule.aligned_words()}
        return sorted(link for link in links if link[0] is not None)

    def outline(self) -> str:
        """An indented listing: each rule with its source span, its target span and its origin."""
        lines = []
        is_nested = self and not self.is_phrase_based
        depths = networkx.single_source_shortest_path_length(self, 0) if is_nested else dict.fromkeys(self, 0)
        for node, data in self.nodes(data=True):
            rule = data["rule"]
            spans = "{}:{} -> {}:{}".format(*data["source_span"], *data["target_span"])
            lines.append((f"{'  ' * depths[node]}{rule.sides()}", f"{spans:16}{rule.provenance()}"))
        width = min(max((len(rule) for rule, _ in lines), default=0), 70)
        return "\n".join(f"{rule:{width}}   {notes}" for rule, notes in lines)

    def _repr_svg_(self) -> str:
        """Jupyter's display hook."""
        from treemt.view import derivation_picture

        return derivation_picture(self).svg()

    def _join(self, steps: Sequence[Step]) -> None:
        open_gaps: list[tuple[int, Nonterminal]] = []
        for node, (rule, _, features, score) in enumerate(steps):
            self.add_node(node, rule=rule, label=rule.lhs, features=features, score=score)
            if node:
                if not open_gaps or open_gaps[-1][1].label != rule.lhs:
                    raise InputError(f"step {node} of the derivation, {rule.sides()}, fills no gap")
                parent, gap = open_gaps.pop()
                self.add_edge(parent, node, link=gap.link)
            open_gaps += [(node, gap) for gap in reversed(rule.nonterminals)]
        if open_gaps:
            raise InputError(f"the derivation leaves {open_gaps[-1][1]} open")

    def _chain(self, steps: Sequence[Step]) -> tuple[list[str], list[str]]:
        """Link phrases in target order, and return the words of the two sides."""
        source: list[str] = []
        target: list[str] = []
        for node, (rule, (start, end), features, score) in enumerate(steps):
            self.add_node(node, rule=rule, label=rule.lhs, features=features, score=score)
            spans = (start, end), (len(target), len(target) + len(rule.target))
            self.nodes[node].update(source_span=spans[0], target_span=spans[1])
            target += map(str, rule.target)
            if node:
                last_start, last_end = steps[node - 1].source_span
                order = "monotone" if start == last_end else "swap" if end == last_start else "discontinuous"
                self.add_edge(node - 1, node, jump=start - last_end, orientation=order)
        for rule, span, _, _ in sorted(steps, key=lambda step: step.source_span):
            if tuple(span) != (len(source), len(source) + len(rule.source)):
                raise InputError(f"the phrases do not cover each source word once, at {rule.sides()}")
            source += map(str, rule.source)
        return source, target

    def _symbols(self, node: int, side: _Side) -> Iterator[str | int]:
        """One side of a node's rule, with the node that fills each gap in place of the gap."""
        rule: Rule = self.nodes[node]["rule"]
        fillers = {edge.get("link"): child for child, edge in self.adj[node].items()}
        for symbol in getattr(rule, side):
            yield symbol if isinstance(symbol, str) else fillers[symbol.link]

    def _lay_out(self, side: _Side) -> list[str]:
        """Give every node its span on one side, and return that side's words."""
        words: list[str] = []
        stack = [(0, 0, self._symbols(0, side))] if self else []
        while stack:
            node, start, symbols = stack[-1]
            if (symbol := next(symbols, None)) is None:
                self.nodes[node][f"{side}_span"] = (start, len(words))
                stack.pop()
            elif isinstance(symbol, str):
                words.append(symbol)
            else:
                stack.append((symbol, len(words), self._symbols(symbol, side)))
        return words

    def symbol_starts(self, node: int, side: _Side) -> list[int]:
        """Where in the sentence each symbol of a node's rule begins."""
        starts = [self.nodes[node][f"{side}_span"][0]]
        for symbol in self._symbols(node, side):
            starts.append(
                starts[-1] + 1 if isinstance(symbol, str) else self.nodes[symbol][f"{side}_span"][1]
            )
        return starts[:-1]

    def _tree(self, side: _Side, positions: Sequence[int | None], features: _Features) -> Tree:
        built: dict[int, Tree] = {}
        for node in sorted(self, reverse=True):
            children = [
                Tree("", word=symbol, position=positions[start]) if isinstance(symbol, str) else built[symbol]
                for symbol, start in zip(
                    self._symbols(node, side), self.symbol_starts(node, side), strict=True
                )
            ]
            rule: Rule = self.nodes[node]["rule"]
            # Innermost first, a phrase takes the place of its first child and leaves the others empty.
            places: list[Tree | None] = [*children]
            for label, start, end in reversed(getattr(rule, f"{side}_brackets")):
                places[start:end] = [_phrase(label, places[start:end]), *[None] * (end - start - 1)]
            built[node] = _phrase(rule.lhs, places)
            built[node].features = features.get(node, {})
        if self.is_phrase_based:
            order = sorted(self, key=lambda node: self.nodes[node][f"{side}_span"])
            return Tree(_SENTENCE, [built[node] for node in order if getattr(self.nodes[node]["rule"], side)])
        return built[0] if built else Tree("")


def parse_rows(tree: Tree, *, by_position: bool = False) -> list[list[Any]]:
    """For each node, parents first: its label, its function, its parent's row and, of a token, its position.

    Tokens are counted from the left, or `by_position` keep their own if all have one.
    """
    by_position = by_position and all(token.position is not None for token in tree.leaves())
    rows: list[list[Any]] = []
    pending: list[tuple[Tree, int | None]] = [(tree, None)]
    tokens = count()
    while pending:
        node, parent = pending.pop()
        position = None if node.word is None else node.position if by_position else next(tokens)
        pending += [(child, len(rows)) for child in reversed(node.children)]
        rows.append([node.label, node.function, parent, position])
    return rows


def _phrase(label: str, places: Sequence[Tree | None]) -> Tree:
    children = [child for child in places if child is not None]
    if len(children) == 1 and not children[0].label:
        return Tree(label, word=children[0].word, position=children[0].position)
    return Tree(label, children)
