"""Join the scored parts of a grammar into one table."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy
from numpy.typing import NDArray

from treemt.extract._counts import KeyTotals
from treemt.extract.scoring import Part
from treemt.grammar._table import TableBuilder
from treemt.grammar.table import RuleTable, finish_table
from treemt.text.corpus import Bitext

_OFFSETS = {"targets": "target_start", "links": "link_start", "brackets": "bracket_start"}
_ROWS_AT_ONCE = 1 << 20


class Assembler:
    """Each part is appended to buffers that grow in place, so that the rules are never held twice."""

    def __init__(self, bitext: Bitext, labels: Sequence[str], *, labelled: bool) -> None:
        self._bitext, self._labels, self._labelled = bitext, labels, labelled
        self._builder = TableBuilder()
        self._targets = KeyTotals()
        self._roots = numpy.zeros(len(labels))
        self._features: list[str] = []
        self._buffers: dict[str, bytearray] = defaultdict(bytearray)
        self._types: dict[str, Any] = {}
        for name in _OFFSETS.values():
            self._append(name, numpy.zeros(1, numpy.int64))

    def add(self, part: Part, pairs: NDArray[Any], roots: NDArray[Any]) -> None:
        """`pairs` and `roots` count all that the part's counter saw, pruned or not."""
        self._roots += roots
        self._append(
            "target", self._targets.add(pairs["target_key"].copy(), pairs["count"].copy())[part.kept]
        )
        self._append("node", self._builder.add_sources(*part.sources))
        self._append("lhs", part.lhs)
        self._append("count", part.counts)
        for name, offsets in _OFFSETS.items():
            starts, values = getattr(part, name)
            self._append(offsets, starts[1:] + len(self._buffers[name]) // values.itemsize)
            self._append(name, values)
        # The first and last columns hold counts until `finish` knows what to divide them by.
        columns = {"FgivenE": part.pair_counts, **part.features}
        columns |= {"RuleGivenRoot": part.counts} if self._labelled else {}
        self._features = list(columns)
        self._append("feature_values", numpy.stack(list(columns.values()), 1, dtype=numpy.float32))

    def finish(self) -> RuleTable:
        arrays = {name: numpy.frombuffer(self._buffers[name], dtype) for name, dtype in self._types.items()}
        values = arrays["feature_values"].reshape(-1, len(self._features))
        target, target_totals = arrays.pop("target"), self._targets.array()
        del self._targets
        for start in range(0, len(values), _ROWS_AT_ONCE):
            rows = slice(start, start + _ROWS_AT_ONCE)
            values[rows, 0] = numpy.log(values[rows, 0].astype(float) / target_totals[target[rows]])
            if self._labelled:
                roots = numpy.maximum(self._roots[arrays["lhs"][rows]], values[rows, -1])
                values[rows, -1] = numpy.log(values[rows, -1] / roots)
        return finish_table(
            self._builder,
            source_words=self._bitext.source.words,
            target_words=self._bitext.target.words,
            labels=self._labels,
            features=self._features,
            feature_start=numpy.zeros(0, numpy.int64),
            **arrays,
        )

    def _append(self, name: str, values: NDArray[Any]) -> None:
        self._types[name] = values.dtype
        self._buffers[name] += values.tobytes()
