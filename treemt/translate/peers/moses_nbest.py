"""The fields of an n-best line for a model of Moses's, as Moses writes them."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from treemt.decode.model import Dialect

if TYPE_CHECKING:
    from treemt.derivations import Derivation


def grouped_features(features: Mapping[str, float], dialect: Dialect) -> str:
    """Every value, zeros too, so that Moses's tuners find the same columns on each line."""
    fields = []
    for name, columns in dialect.groups.items():
        values = (sum(factor * features.get(key, 0) for key, factor in column.items()) for column in columns)
        fields += [f"{name}=", *(f"{value:.8g}" for value in values)]
    return " ".join(fields)


def segmentation(derivation: "Derivation") -> str:
    """`source=target` ranges in target order, with both ends included."""
    phrases = derivation.nodes.values()
    return " ".join(
        f"{_range(*phrase['source_span'])}={_range(*phrase['target_span'])}" for phrase in phrases
    )


def alignment(derivation: "Derivation") -> str:
    """Word links in target order."""
    return " ".join(f"{i}-{j}" for i, j in sorted(derivation.alignment(), key=lambda link: link[::-1]))


def _range(start: int, end: int) -> str:
    return f"{start}-{end - 1}" if end - start > 1 else str(start)
