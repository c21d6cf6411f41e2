"""Two systems on one test set, side by side."""

from collections import Counter

from treemt.derivations.analysis import Analysis, Record
from treemt.text.parallel import check_same_length


class Contrast:
    """Columns for the two systems are `a` and `b`; a `change` is from the first to the second."""

    def __init__(self, a: Analysis, b: Analysis) -> None:
        check_same_length((len(a.derivations), len(b.derivations)), ("the first system", "the second"))
        self.a, self.b = a, b

    def summary(self) -> list[Record]:
        return [
            {"measure": a["measure"], **_compared(a["value"], b["value"])}
            for a, b in zip(self.a.summary(), self.b.summary(), strict=True)
        ]

    def sentences(self) -> list[Record]:
        """Those that are translated differently, with their `quality`; where the second loses most first."""
        rows = []
        for at, pair in enumerate(zip(self.a.derivations, self.b.derivations, strict=True)):
            a, b = (" ".join(derivation.graph["target"]) for derivation in pair)
            if a != b:
                scores = _compared(self.a.quality[at], self.b.quality[at])
                rows.append({"sentence": at + 1, "translation_a": a, "translation_b": b, **scores})
        return sorted(rows, key=lambda row: row["change"] or 0)

    def rules(self) -> list[Record]:
        """Uses of each rule, the greatest change first. So too for `labels` and `steps`."""
        return _counts("rule", "uses", self.a.rules(), self.b.rules())

    def labels(self) -> list[Record]:
        return _counts("label", "uses", self.a.labels(), self.b.labels())

    def steps(self) -> list[Record]:
        return _counts("rule", "uses", self.a.steps(), self.b.steps())

    def reordering(self) -> list[Record]:
        """How many phrases of each label of the input trees are reordered."""
        return _counts("label", "reordered", self.a.reordering(), self.b.reordering())


def _compared(a: float | None, b: float | None) -> Record:
    return {"a": a, "b": b, "change": None if a is None or b is None else b - a}


def _counts(key: str, column: str, first: list[Record], second: list[Record]) -> list[Record]:
    a, b = Counter[str](), Counter[str]()
    for counts, rows in ((a, first), (b, second)):
        for row in rows:
            counts[row[key]] += row[column]
    compared = [{key: name, **_compared(a[name], b[name])} for name in {**a, **b}]
    return sorted(compared, key=lambda row: -abs(row["change"]))
