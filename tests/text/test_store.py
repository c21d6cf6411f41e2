import numpy
import pytest

from treemt import InputError
from treemt.text.corpus import Alignments, Bitext, Corpus
from treemt.text.store import Stored, load_store, save_store

ARRAYS = {
    "matrix": numpy.arange(6, dtype=numpy.float32).reshape(2, 3),
    "empty": numpy.zeros((0, 2), numpy.int32),
    "records": numpy.array([(1, 0.5)], [("key", "u8"), ("value", "f4")]),
}


@pytest.fixture
def path(tmp_path):
    save_store(tmp_path / "file", "thing", 2, Stored(ARRAYS, {"words": ["ä", "|||"]}))
    return tmp_path / "file"


def test_arrays_and_data_come_back(path):
    arrays, data = load_store(path, "thing", 2)
    assert data == {"words": ["ä", "|||"]}
    assert {name: (a.dtype, a.shape, a.tolist()) for name, a in arrays.items()} == {
        name: (a.dtype, a.shape, a.tolist()) for name, a in ARRAYS.items()
    }


def test_any_cut_or_changed_byte_is_refused(path):
    whole = path.read_bytes()
    for at in range(len(whole)):
        for damaged in (whole[:at], whole[:at] + bytes([whole[at] ^ 16]) + whole[at + 1 :]):
            path.write_bytes(damaged)
            with pytest.raises(InputError):
                load_store(path, "thing", 2)


@pytest.mark.parametrize(
    ("kind", "version", "message"), [("thing", 1, "upgrade"), ("other", 2, "is a thing")]
)
def test_another_kind_or_a_newer_version_is_refused(path, kind, version, message):
    with pytest.raises(InputError, match=message):
        load_store(path, kind, version)


def test_links_are_checked_against_the_text():
    bitext = Bitext(Corpus.of([["a"], [], ["b", "a"]]), Corpus.of([["x"], ["y"], ["z"]]))
    assert list(bitext.source) == [["a"], [], ["b", "a"]]
    Alignments.of([[(0, 0)], [], [(1, 0)]]).check(bitext)
    with pytest.raises(
        InputError, match="links:3: link 0-1 is out of range: the target sentence has 1 words"
    ):
        Alignments.of([[(0, 0)], [], [(0, 1)]], "links").check(bitext)
