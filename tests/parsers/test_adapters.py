"""Each parser through its real library."""

import json
import logging
import shutil
import threading
from dataclasses import replace
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from importlib import metadata

import pytest
from tiny_treebank import REORDERED, TEXT, TOKENS, TREE

from treemt import TreemtError
from treemt.parsers import ParserSettings, Pipeline
from treemt.text import split_tokens

AWKWARD = [
    "",
    TOKENS,
    "( [note] | ||| Brand(r) <s> &amp; # _ -LRB- \\",
    "50\u00a0000 a\u2028b c\x0cd \u00a0 e\rf",
    "",
    f"{TOKENS} {TOKENS}",
    "im",
    "日本語 の 文",
]


@pytest.fixture(params=["stanza", "spacy", "udpipe", "grammar"])
def settings(request):
    return ParserSettings("de", request.param, str(request.getfixturevalue(f"{request.param}_model")))


def test_all_parsers_give_the_same_tree(settings):
    assert str(Pipeline(settings).parse(TEXT)) == TREE
    assert str(Pipeline(replace(settings, tokenized=True)).parse(TOKENS)) == TREE


def test_raw_text_is_reordered(settings, treemt):
    options = ["--lang", "de", "--parser", settings.parser, "--model", settings.model]
    result = treemt("reorder", "de-en/collins", *options, stdin=f"\n{TEXT}\n")
    assert (result.stdout, result.stderr) == (f"\n{REORDERED}\n", "")


def test_given_tokens_are_kept(settings, caplog):
    trees = list(Pipeline(replace(settings, tokenized=True)).parse_all(AWKWARD))
    assert [tree.words() for tree in trees] == list(map(split_tokens, AWKWARD))
    assert "could not be parsed" not in caplog.text


def test_raw_text_is_only_cut(settings):
    trees = Pipeline(settings).parse_all(AWKWARD)
    assert ["".join("".join(t.words()).split()) for t in trees] == ["".join(s.split()) for s in AWKWARD]


@pytest.mark.parametrize("name", ["stanza", "udpipe"])
def test_lemmas_and_features_arrive(name, request):
    tree = Pipeline(ParserSettings("de", name, str(request.getfixturevalue(f"{name}_model")))).parse(TEXT)
    features = tree.leaves()[6].features
    assert features == {"lemma": "lesen", "upos": "VERB", "VerbForm": "Part", "head": "0", "deprel": "root"}


def test_released_udpipe_model(treemt, data):
    pytest.importorskip("ufal.udpipe")
    options = ["--lang", "de", "--parser", "udpipe", "--model", data / "models/de.udpipe"]
    result = treemt("reorder", "de-en/collins", *options, stdin="Er sagt, dass sie das Buch gelesen hat.")
    assert result.stdout == "Er sagt , dass sie hat gelesen das Buch .\n"


def test_stanza_constituents(stanza_model):
    settings = ParserSettings("german", model=str(stanza_model), tokenized=True, constituency=True)
    trees = list(Pipeline(settings).parse_all(AWKWARD))
    assert [tree.words() for tree in trees] == list(map(split_tokens, AWKWARD))
    shape = [(node.label, len(node.leaves())) for node in trees[1].nodes() if node.children]
    assert shape == [("ROOT", 8), ("S", 8), ("VP", 5), ("PP", 2), ("NP", 2)]


def test_a_stuck_sentence_spares_its_stanza_batch(stanza_model, monkeypatch, caplog):
    from stanza.models.constituency.lstm_model import LSTMModel

    predict = LSTMModel.predict

    def find_no_move_for_three_words(self, states, *arguments, **options):
        scores, moves, best = predict(self, states, *arguments, **options)
        return (
            scores,
            [None if s.sentence_length == 3 else m for s, m in zip(states, moves, strict=True)],
            best,
        )

    monkeypatch.setattr(LSTMModel, "predict", find_no_move_for_three_words)
    pipeline = Pipeline(ParserSettings("de", model=str(stanza_model), tokenized=True, constituency=True))
    with caplog.at_level(logging.WARNING):
        stuck, sound = pipeline.parse_all(["Anna hat gelesen", TOKENS])
    assert str(stuck) == "(ROOT Anna hat gelesen)"
    assert sound.children[0].label == "S"
    assert "1 of 2 sentences could not be parsed" in caplog.text


def test_stanza_needs_no_tokeniser_for_given_tokens(stanza_model, tmp_path):
    folder = shutil.copytree(
        stanza_model, tmp_path / "models", ignore=shutil.ignore_patterns("tokenize", "mwt")
    )
    settings = ParserSettings("de", model=str(folder))
    assert Pipeline(replace(settings, tokenized=True)).parse(TOKENS).children[0].label == "S"
    with pytest.raises(TreemtError, match=r"stanza\.download\('de', model_dir="):
        Pipeline(settings).parse(TEXT)


def test_stanza_downloads_on_first_use(stanza_model, tmp_path, monkeypatch, treemt):
    site = shutil.copytree(stanza_model, tmp_path / "site")
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=site)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        address = f"http://127.0.0.1:{server.server_port}"
        resources = json.loads((site / "resources.json").read_text()) | {
            "url": address + "/{lang}/{filename}"
        }
        (site / "resources_test.json").write_text(json.dumps(resources))
        monkeypatch.setenv("STANZA_RESOURCES_URL", address)
        monkeypatch.setenv("STANZA_MODEL_URL", "default")
        monkeypatch.setenv("STANZA_RESOURCES_VERSION", "test")
        monkeypatch.setenv("STANZA_RESOURCES_DIR", str(tmp_path / "downloads"))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        first = treemt("parse", "--lang", "de", stdin=TEXT)
        server.shutdown()
    assert first.stdout == TREE + "\n"
    assert treemt("parse", "--lang", "de", "--tokenized", stdin=TOKENS).stdout == TREE + "\n"


@pytest.mark.parametrize("name", ["stanza", "spacy", "udpipe"])
def test_a_missing_extra_names_its_command(name, monkeypatch):
    def not_installed(distribution):
        raise metadata.PackageNotFoundError(distribution)

    monkeypatch.setattr(metadata, "version", not_installed)
    with pytest.raises(TreemtError, match=rf"pip install '\.\[{name}\]'"):
        Pipeline(ParserSettings("de", name))


@pytest.mark.parametrize(
    ("library", "name", "model", "message"),
    [
        ("stanza", "stanza", ".", r"stanza\.download\('nl', model_dir='\.'\)"),
        ("spacy", "spacy", None, "python -m spacy download nl_core_news_sm"),
        ("spacy", "spacy", "models/nl", "no such model"),
        ("spacy", "spacy", ".", "cannot load this model"),
        ("ufal.udpipe", "udpipe", None, "needs --model, a .udpipe file"),
        ("ufal.udpipe", "udpipe", "junk", "not a UDPipe 1 model"),
        ("nltk", "grammar", "missing", "no such model"),
        ("nltk", "grammar", "junk", "expected trees"),
    ],
)
def test_a_missing_model_says_what_to_do(library, name, model, message, tmp_path, monkeypatch):
    pytest.importorskip(library)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "junk").write_text("junk")
    with pytest.raises(TreemtError, match=message):
        Pipeline(ParserSettings("nl", name, model)).parse("Hallo")


def test_spacy_model_of_another_language(spacy_model):
    with pytest.raises(TreemtError, match="this model is for --lang de, not en"):
        Pipeline(ParserSettings("en", "spacy", str(spacy_model))).parse("Hello")
