"""Which parts of a rule, or of a derivation, change places between the two languages."""

from itertools import combinations

from treemt.derivations.graph import Derivation
from treemt.grammar import Nonterminal, Rule


def crossing_symbols(rule: Rule) -> set[int]:
    """The places on a rule's target side whose gap or linked word changes sides with another.

    In a rule without word links, a gap crosses the words only if it passes all of them.
    """
    gaps = [(i, rule.target.index(gap)) for i, gap in enumerate(rule.source) if isinstance(gap, Nonterminal)]
    crossing = set()
    for (i, j), (other_i, other_j) in combinations([*gaps, *rule.word_links], 2):
        if (i - other_i) * (j - other_j) < 0:
            crossing |= {j, other_j}
    if not rule.word_links and (words := rule.aligned_words()):
        for i, j in gaps:
            if all((i - word_i) * (j - word_j) < 0 for word_i, word_j in words):
                crossing |= {j, *(word_j for _, word_j in words)}
    return crossing


def displaced_phrases(derivation: Derivation) -> set[int]:
    """The nodes of a phrase-based derivation that change sides with another; none for a tree."""
    if not derivation.is_phrase_based:
        return set()
    starts = [(node, data["source_span"][0]) for node, data in derivation.nodes(data=True)]
    return {node for (a, i), (b, j) in combinations(starts, 2) if i > j for node in (a, b)}
