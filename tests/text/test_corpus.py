"""The bulk readers and writers must agree with those that go line by line."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from treemt.errors import InputError
from treemt.text import corpus, read_sentences
from treemt.text.corpus import Alignments, Bitext, Corpus
from treemt.text.links import format_links, read_links


def outcome(read):
    try:
        return list(read())
    except InputError as error:
        return str(error)


@given(st.text("aAe\u0301ß \t\n\r\xa0\f\ufeff日Σİ"), st.sampled_from(["utf-8", "utf-16"]))
def test_text_is_read_and_written_in_bulk_as_by_line(tmp_path_factory, text, encoding):
    path = tmp_path_factory.getbasetemp() / "bulk.txt"
    path.write_bytes(text.encode(encoding))
    sentences, read = list(read_sentences(path)), Corpus.read(path)
    assert list(read) == sentences
    assert read.words == Corpus.of(sentences).words
    assert list(read.lines()) == [" ".join(words) for words in sentences]
    assert list(Corpus.of_lines(read.lines())) == sentences
    assert list(read.without_blanks()) == [words for words in sentences if words]
    assert list(read.lowercased()) == [[word.lower() for word in words] for words in sentences]
    read.write(path)
    assert path.read_bytes().decode() == "".join(" ".join(words) + "\n" for words in sentences)


LINKS = st.sampled_from(["0-1 ", "10-2\t", "2-10 ", "3?4 ", "5p6 ", "\n", "999999999-0 "] * 5 + [*"1-pxé"])


@given(st.lists(LINKS).map("".join))
def test_links_are_read_and_written_in_bulk_as_by_line(tmp_path_factory, text):
    path = tmp_path_factory.getbasetemp() / "bulk.links"
    path.write_bytes(text.encode())
    expected = outcome(lambda: read_links(path))
    assert outcome(lambda: Alignments.read(path)) == expected
    if isinstance(expected, list):
        Alignments.read(path).write(path)
        assert path.read_text() == "".join(format_links(links) + "\n" for links in expected)


def test_faults_in_later_batches_name_their_line(tmp_path, monkeypatch):
    monkeypatch.setattr(corpus, "_LINES_AT_ONCE", 2)
    (path := tmp_path / "text").write_text("a b\n" * 100_000 + "a " * 2001)
    assert "text:100001" in outcome(lambda: Corpus.read(path)) == outcome(lambda: read_sentences(path))
    with pytest.raises(InputError, match="right:5"):
        Bitext.of_lines([("a", "b")] * 4 + [("a", "b " * 2001)], ("left", "right"))
    bitext = Bitext.of_lines([("a", "b\nc")] * 5, ("left", "right"))
    assert list(bitext.target) == [["b", "c"]] * 5
    with pytest.raises(InputError, match="links:4"):
        Alignments.of([[(0, 1)], [], [(0, 0)], [(0, 2)], []], "links").check(bitext)
