import bz2
import gzip
import lzma
import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st

from treemt import InputError, TreemtError
from treemt.text import open_output, read_lines, read_sentences, reading, split_tokens, write_lines

LINES = ["Die Tür ist zu – für 5 €", "", "50\u00a0000 [X,1] ||| \\"]
TEXT = "\n".join(LINES) + "\n"
FORMS = {
    "clean": TEXT.encode(),
    "bom": TEXT.encode("utf-8-sig"),
    "utf-16": TEXT.encode("utf-16"),
    "utf-16-le without a mark": TEXT.encode("utf-16-le"),
    "utf-16-be without a mark": TEXT.encode("utf-16-be"),
    "utf-32": TEXT.encode("utf-32"),
    "cp1252": TEXT.encode("cp1252"),
    "crlf": TEXT.replace("\n", "\r\n").encode(),
    "old mac": TEXT.replace("\n", "\r").encode(),
    "decomposed": unicodedata.normalize("NFD", TEXT).encode(),
    "no last newline": TEXT[:-1].encode(),
    "gz": gzip.compress(TEXT.encode()),
    "xz": lzma.compress(TEXT.encode("utf-16")),
    "bz2": bz2.compress(TEXT.encode()),
}


@pytest.fixture
def file_of(tmp_path):
    def write(content):
        (tmp_path / "input").write_bytes(content)
        return tmp_path / "input"

    return write


@pytest.mark.parametrize("chunk", [8, 9, 1 << 18])
@pytest.mark.parametrize("form", FORMS)
def test_every_form_reads_like_the_clean_file(file_of, monkeypatch, form, chunk):
    monkeypatch.setattr(reading, "_CHUNK_BYTES", chunk)
    assert list(read_lines(file_of(FORMS[form]))) == LINES


def test_only_lf_and_crlf_end_a_line(file_of):
    line = "a\rb\fc\x85d\u2028e"
    assert list(read_lines(file_of(f"{line}\nf\r\n".encode()))) == [line, "f"]


@pytest.mark.parametrize(("content", "lines"), [(b"", []), (b"\xef\xbb\xbf", []), (b"\n", [""])])
def test_empty_files(file_of, content, lines):
    assert list(read_lines(file_of(content))) == lines


def test_a_guessed_encoding_is_reported_and_can_be_overridden(file_of, caplog):
    path = file_of("a\nżółw\n".encode("iso8859-2"))
    assert list(read_lines(path, "iso8859-2")) == ["a", "żółw"]
    assert not caplog.text
    list(read_lines(path))
    assert "input:2: not UTF-8; reading it as cp1252" in caplog.text


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("für\n".encode() + "Tür\n".encode("latin-1"), "input:2: not valid UTF-8"),
        (b"\xff\n" + "für\n".encode(), "input:1: not valid UTF-8"),
        (gzip.compress(TEXT.encode())[:-12], "cut short"),
        (b"a\n" + b"b" * 4_400_000, "input:2: .* limit of 4,000,000 characters"),
        (b"a\n" + b"b " * 100_000, "input:2: .* 100,000 tokens; the limit is 2,000"),
    ],
    ids=["mixed encodings", "stray byte", "truncated", "long line", "long sentence"],
)
def test_refusals(file_of, content, message):
    with pytest.raises(InputError, match=message):
        list(read_sentences(file_of(content)))


def test_a_name_that_no_file_can_have_is_refused():
    with pytest.raises(InputError, match="no file can have"):
        list(read_lines("a\0b"))


def test_tokens_split_at_spaces_and_tabs_only():
    assert split_tokens(" 50\u00a0000  a\tb\fc ") == ["50\u00a0000", "a", "b\fc"]


@given(
    st.lists(st.text(st.characters(codec="utf-8", exclude_characters="\0\r\n\ufeff"))),
    st.sampled_from(["txt", "gz", "xz", "bz2"]),
)
def test_written_lines_read_back(tmp_path_factory, lines, suffix):
    path = tmp_path_factory.getbasetemp() / f"lines.{suffix}"
    write_lines(lines, path)
    assert list(read_lines(path)) == [unicodedata.normalize("NFC", line) for line in lines]


def test_an_interrupted_write_leaves_the_old_file(file_of):
    path = file_of(b"old\n")
    with pytest.raises(KeyboardInterrupt), open_output(path) as output:
        output.write("half")
        raise KeyboardInterrupt
    assert [(file.name, file.read_text()) for file in path.parent.iterdir()] == [("input", "old\n")]


def test_an_unwritable_destination_is_named(tmp_path):
    with pytest.raises(TreemtError, match=r"cannot write .*missing"):
        write_lines(["a"], tmp_path / "missing" / "out")
