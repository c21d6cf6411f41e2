"""One graph from the source tree to the output words, and the walk back through it."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple, Self, TypeAlias

import networkx

from treemt.derivations.graph import Derivation
from treemt.derivations.reordering import crossing_symbols, displaced_phrases
from treemt.errors import TreemtError

if TYPE_CHECKING:
    _DiGraph: TypeAlias = networkx.DiGraph[str]
else:
    _DiGraph = networkx.DiGraph


class WordTrace(NamedTuple):
    """Why one output word is there. Rules, steps and phrases are the names of nodes of a `Provenance`."""

    position: int
    word: str
    sources: list[int]
    """Its source words' positions in the original sentence. Empty if a rule or a step inserted it."""
    produced_by: str
    """The grammar rule that wrote it."""
    moved_by: list[str]
    """The grammar rules that took it past other words, innermost first."""
    steps: list[str]
    """The restructuring steps that moved, replaced or inserted its source words, in order."""
    phrases: list[str]
    """The phrases of the source tree that hold its source words, outermost first."""


class Provenance(_DiGraph):
    """Nodes are named `kind:number`, and hold plain data. Edges run from cause to effect.

    The kinds are `phrase` (of the source tree), `original` (the user's words), `step` (of restructuring),
    `source` (the words that the decoder saw), `rule` (numbered as in the `Derivation`) and `target`.
    """

    @classmethod
    def of(cls, derivation: Derivation) -> Self:
        """Join all that a derivation knows."""
        graph = cls(score=float(derivation.graph["score"]), features=dict(derivation.graph["features"]))
        for kind in ("original", "source", "target"):
            for position, word in enumerate(derivation.graph[kind]):
                graph._add(kind, position, word=word)
        if derivation:
            graph._add_parse(derivation)
            graph._add_restructuring(derivation)
            graph._add_rules(derivation)
        return graph

    def of_kind(self, kind: str) -> list[str]:
        """The nodes of one kind, by rising number."""
        return sorted((node for node in self if self.nodes[node]["kind"] == kind), key=self._number)

    def words(self, kind: str = "target") -> list[str]:
        """The `target`, `source` or `original` sentence."""
        return [self.nodes[node]["word"] for node in self.of_kind(kind)]

    def trace(self, position: int) -> WordTrace:
        """Walk back from the output word at this position, counted from 0."""
        if (word := f"target:{position}") not in self:
            raise TreemtError(f"there is no output word {position}: {len(self.words())} are counted from 0")
        sources = list(self._causes(word, "link"))
        originals = {original for source in sources for original in self._causes(source, "becomes")}
        steps = {step for source in sources for step in self._causes(source, "moves", "writes")}
        phrases = {phrase for original in originals for phrase in networkx.ancestors(self, original)}
        producer = next(self._causes(word, "writes"))
        return WordTrace(
            position,
            self.nodes[word]["word"],
            sorted(map(self._number, originals)),
            producer,
            list(self._movers(producer, word)),
            sorted(steps, key=self._number),
            sorted(phrases, key=self._number),
        )

    def traces(self) -> list[WordTrace]:
        """`trace` for each output word."""
        return [self.trace(position) for position in range(len(self.words()))]

    def _movers(self, rule: str, below: str) -> Iterator[str]:
        while rule:
            if self.edges[rule, below]["reordered"]:
                yield rule
            rule, below = next(self._causes(rule, "gap"), ""), rule

    def _causes(self, node: str, *relations: str) -> Iterator[str]:
        return (cause for cause, edge in self.pred[node].items() if edge["relation"] in relations)

    def _number(self, node: str) -> int:
        return int(self.nodes[node]["number"])

    def _add(self, kind: str, number: int, **data: Any) -> str:
        self.add_node(node := f"{kind}:{number}", kind=kind, number=number, **data)
        return node

    def _add_parse(self, derivation: Derivation) -> None:
        for number, (label, function, parent, position) in enumerate(derivation.graph["parse"]):
            node = self._add("phrase", number) if position is None else f"original:{position}"
            self.nodes[node].update(label=label, function=function)
            if parent is not None:
                self.add_edge(f"phrase:{parent}", node, relation="contains")

    def _add_restructuring(self, derivation: Derivation) -> None:
        permutation = derivation.graph["permutation"]
        for position, original in enumerate(permutation):
            if original is not None:
                self.add_edge(f"original:{original}", f"source:{position}", relation="becomes")
        for number, step in enumerate(derivation.graph["restructuring"]):
            node = self._add("step", number, **{key: step[key] for key in ("rule", "file", "line", "action")})
            for position, original in enumerate(permutation):
                if position in step.get("wrote", ()):
                    self.add_edge(node, f"source:{position}", relation="writes")
                elif original in step["moved"]:
                    self.add_edge(node, f"source:{position}", relation="moves")

    def _add_rules(self, derivation: Derivation) -> None:
        for number, data in derivation.nodes(data=True):
            self._add(
                "rule",
                number,
                rule=data["rule"].sides(),
                label=data["label"],
                origin=data["rule"].provenance(),
                features=dict(data["features"]),
                score=float(data["score"]),
                source_span=list(data["source_span"]),
                target_span=list(data["target_span"]),
            )
        displaced = displaced_phrases(derivation)
        for number in derivation:
            self._connect_rule(derivation, number, is_displaced=number in displaced)
        if derivation.is_phrase_based:
            for first, second, data in derivation.edges(data=True):
                self.add_edge(f"rule:{first}", f"rule:{second}", relation="precedes", **data)

    def _connect_rule(self, derivation: Derivation, number: int, *, is_displaced: bool) -> None:
        node, rule = f"rule:{number}", derivation.nodes[number]["rule"]
        source, target = (
            derivation.symbol_starts(number, "source"),
            derivation.symbol_starts(number, "target"),
        )
        fillers = {edge.get("link"): child for child, edge in derivation.adj[number].items()}
        crossing = crossing_symbols(rule)
        for symbol, position in zip(rule.source, source, strict=True):
            if isinstance(symbol, str):
                self.add_edge(node, f"source:{position}", relation="reads")
        for place, symbol in enumerate(rule.target):
            reordered = is_displaced or place in crossing
            if isinstance(symbol, str):
                self.add_edge(node, f"target:{target[place]}", relation="writes", reordered=reordered)
            else:
                self.add_edge(node, f"rule:{fillers[symbol.link]}", relation="gap", reordered=reordered)
        for i, j in rule.aligned_words():
            self.add_edge(f"source:{source[i]}", f"target:{target[j]}", relation="link")
