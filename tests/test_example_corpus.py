from pathlib import Path

import pytest

from treemt.text import read_sentences
from treemt.trees import read_trees

CORPUS = Path(__file__).parents[1] / "examples" / "corpus"
SIZES = {"train": 500, "dev": 50, "test": 50}


@pytest.mark.parametrize("language", ["de", "en"])
def test_trees_fit_the_text_and_held_out_sentences_are_new_but_their_words_are_not(language):
    parts = {part: list(read_sentences(CORPUS / f"{part}.{language}")) for part in SIZES}
    for part, sentences in parts.items():
        assert len(sentences) == SIZES[part]
        assert [tree.words() for tree in read_trees(CORPUS / f"{part}.{language}.trees")] == sentences
    assert len({tuple(words) for sentences in parts.values() for words in sentences}) == sum(SIZES.values())
    assert set().union(*parts["dev"], *parts["test"]) <= set().union(*parts["train"])
