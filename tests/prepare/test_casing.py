from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from treemt.prepare import casing
from treemt.prepare.casing import CaseModel, commonest_forms, sentence_starts
from treemt.text.corpus import Corpus

WORDS = ["new", "New", "NEW", "york", "York", "3", ".", "?", ",", '"', "-"]


def by_counting(sentences):
    counts, pairs, capitals = Counter(), {1: Counter(), -1: Counter()}, 0
    for tokens in sentences:
        starts, padded = set(sentence_starts(tokens)), ["", *map(str.lower, tokens), ""]
        for at, word in enumerate(tokens):
            counts[word] += not (at in starts and word.istitle())
            if at in starts:
                capitals += word[0].isupper() - word[0].islower()
            else:
                pairs[1][" ".join(padded[at + 1 : at + 3]), word] += 1
                pairs[-1][" ".join(padded[at : at + 2]), word] += 1
    forms = commonest_forms(counts)
    unusual = [
        {
            pair: form
            for count, pair, form in sorted((count, *key) for key, count in seen.items())
            if count >= seen[pair, forms[form.lower()]] + 2
        }
        for seen in pairs.values()
    ]
    changed = {word: form for word, form in forms.items() if word != form}
    return CaseModel(changed, *unusual, capitals > 0)


@given(st.lists(st.tuples(st.lists(st.sampled_from(WORDS), max_size=7), st.integers(1, 3)), max_size=12))
def test_cases_are_learned_as_plain_counting_would(repeated):
    sentences = [tokens for tokens, times in repeated for _ in range(times)]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(casing, "_LINES_AT_ONCE", 5)
        assert CaseModel.learn(Corpus.of(sentences), with_pairs=True) == by_counting(sentences)
