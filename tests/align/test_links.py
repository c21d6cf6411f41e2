import itertools

import pytest
from hypothesis import given
from hypothesis import strategies as st
from nltk.translate import Alignment, alignment_error_rate

from treemt.align import read_gold, score_links, symmetrize
from treemt.align.giza import read_giza
from treemt.align.scoring import Gold
from treemt.errors import InputError
from treemt.text.corpus import Alignments

LINKS = st.sets(st.tuples(st.integers(0, 5), st.integers(0, 5)), max_size=14)
SQUARE = list(itertools.product(range(6), repeat=2))


def as_published(forward, reverse, heuristic):
    """The loops over the whole matrix of Koehn's textbook."""
    links = forward & reverse
    steps = [(-1, 0), (0, -1), (1, 0), (0, 1)] + [(-1, -1), (-1, 1), (1, -1), (1, 1)] * ("diag" in heuristic)

    def unlinked(link):
        return [all(link[side] != other[side] for other in links) for side in (0, 1)]

    size = None
    while size != len(links):
        size = len(links)
        for (i, j), (down, across) in itertools.product(SQUARE, steps):
            if (
                (i, j) in links
                and (new := (i + down, j + across)) in forward | reverse
                and any(unlinked(new))
            ):
                links.add(new)
    for direction, link in itertools.product([forward, reverse] * ("final" in heuristic), SQUARE):
        if link in direction and (all if heuristic.endswith("and") else any)(unlinked(link)):
            links.add(link)
    return links


@given(st.lists(st.tuples(LINKS, LINKS), max_size=4))
def test_symmetrising_equals_its_definition(pairs):
    sides = [Alignments.of(pair[side] for pair in pairs) for side in (0, 1)]
    assert list(symmetrize(*sides, "union")) == [sorted(a | b) for a, b in pairs]
    assert list(symmetrize(*sides, "intersection")) == [sorted(a & b) for a, b in pairs]
    for heuristic in ("grow", "grow-diag", "grow-diag-final", "grow-diag-final-and"):
        assert list(symmetrize(*sides, heuristic)) == [
            sorted(as_published(*pair, heuristic)) for pair in pairs
        ]


@given(LINKS, LINKS.filter(bool), LINKS)
def test_error_rate_equals_nltk(links, sure, possible):
    expected = alignment_error_rate(Alignment(sure), Alignment(links), Alignment(sure | possible))
    assert score_links([links], [Gold(sure, possible)]).error_rate == pytest.approx(expected)


def test_gold_files_mark_possible_links(tmp_path):
    (tmp_path / "gold").write_text("0-0 1?1 2-2\n\n0-0\n")
    score = score_links([[(0, 0), (1, 1)], [(0, 0)], [(0, 0)]], read_gold(tmp_path / "gold"))
    assert score == pytest.approx((1 - 5 / 7, 3 / 4, 2 / 3))


def test_a_real_giza_file(data):
    pairs = list(read_giza(data / "formats/giza/en-sv.A3.final"))
    assert len(pairs) == 10
    assert pairs[1].source == ["About", "ANSI", "SQL", "query", "mode"]
    assert pairs[1].links == [(0, 0), (1, 1), (4, 2)]


def test_giza_words_may_look_like_its_markup(tmp_path):
    (tmp_path / "a3").write_text(
        "# Sentence pair (1)\n# b c\nNULL ({ 2 }) ({ ({ 3 }) NULL ({ 1 }) }) ({ })\n"
    )
    assert list(read_giza(tmp_path / "a3")) == [(["({", "NULL", "})"], ["#", "b", "c"], [(0, 2), (1, 0)])]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0-0\n", "a3:1:1: expected '# Sentence pair'"),
        ("# Sentence pair (1)\na\n", "a3:1: the file ends"),
        ("# Sentence pair (1)\na\nNULL ({ }) b ({ 2 })\n", "a3:3:17: position 2 is out of range"),
        ("# Sentence pair (1)\na\nNULL ({ }) b ({ 1\n", "a3:3:12: expected"),
    ],
)
def test_faults_in_giza_files(text, message, tmp_path):
    (tmp_path / "a3").write_text(text)
    with pytest.raises(InputError, match=message):
        list(read_giza(tmp_path / "a3"))
