import json
from pathlib import Path

import pytest

from treemt.extract import ExtractSettings
from treemt.grammar import filter_grammar, load_grammar, write_grammar
from treemt.train import TrainData, TrainSettings, train
from treemt.train.exporting import read_grammar, read_sources
from treemt.translate import Translator
from treemt.trees import read_trees

CORPUS = Path(__file__).parents[2] / "examples" / "corpus"
ENGLISH = "if our player 4 has the ball , then our player 6 should stay in the left side of our half"
GERMAN = (
    "wenn unser Spieler 4 den Ball hat , "
    "dann soll unser Spieler 6 auf der linken Seite unserer Hälfte bleiben"
)


def test_two_languages_meet_in_a_meaning():
    meaning = Translator("en-clang").translate(ENGLISH).text
    assert meaning.replace(" ", "") == "((bowner our {4}) (do our {6} (pos (left (half our)))))".replace(
        " ", ""
    )
    assert Translator("de-clang", reverse=True).translate(meaning).text == GERMAN
    assert Translator("de-clang").translate(GERMAN).text == meaning
    assert Translator("en-clang", reverse=True).translate(meaning).text == ENGLISH


@pytest.mark.parametrize(
    ("grammar", "tree", "expected"),
    [
        ("en-fr", "(S (NP (NNP Leila)) (VP (VBZ misses) (NP (NNP Fry))))", "Fry manque à Leila"),
        ("en-fr", "(S (NP (NNP Leila)) (VP (VBZ loves) (NP (NNP Amy)) (RB too)))", "Leila aime Amy too"),
        ("en-fr", "(S (NP (NNP Leila)) (NP (NNS misses) (NP (NNP Fry))))", "Leila misses Fry"),
        ("en-es", "(S (NP (PRP he)) (VP (VBD swam) (PP (TO to) (NP (NNP Ibiza)))))", "fue a Ibiza nadando"),
        (
            "en-es",
            "(S (NP (DT the) (NN bottle)) (VP (VBD floated) (PP (IN into) (NP (DT the) (NN cave)))))",
            "la botella entró a la cueva flotando",
        ),
    ],
)
def test_divergences(tmp_path, grammar, tree, expected):
    (tmp_path / "tree").write_text(tree)
    assert Translator(grammar).translate(next(read_trees(tmp_path / "tree"))).text == expected


@pytest.fixture(scope="module", params=["hiero", "ghkm", "tree-to-string"])
def model(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("trained")
    for name in ("de", "en", "de.trees", "en.trees"):
        (folder / name).write_text("".join((CORPUS / f"train.{name}").read_text().splitlines(True)[:120]))
    trees = {
        "ghkm": {"target_trees": folder / "en.trees"},
        "tree-to-string": {"source_trees": folder / "de.trees"},
    }
    data = TrainData(source=folder / "de", target=folder / "en", **trees.get(request.param, {}))
    train(data, folder / "model", TrainSettings(extract=ExtractSettings(kind=request.param)))
    return folder / "model"


def scored(translator, inputs):
    return [(best.words, round(best.score, 4)) for best in map(translator.decoder.best, inputs)]


def test_an_exported_or_filtered_model_translates_alike(model, tmp_path):
    trained, grammar = Translator(model), read_grammar(model)
    source = CORPUS / ("dev.de.trees" if grammar.usage.takes_trees else "dev.de")
    inputs = [
        trained.frontend.decoder_input(trained.frontend.prepare(s)) for s in trained.frontend.read(source)
    ]
    write_grammar(grammar, tmp_path / "all.scfg")
    write_grammar(filter_grammar(grammar, read_sources(model, grammar, source)), tmp_path / "some.scfg")
    exported, filtered = (Translator(tmp_path / name) for name in ("all.scfg", "some.scfg"))
    assert scored(exported, inputs) == scored(filtered, inputs) == scored(trained, inputs)
    assert exported.frontend.direction == (trained.frontend.direction if grammar.usage.takes_trees else None)
    again = exported.decoder.model.grammars[0]
    assert len(filtered.decoder.model.grammars[0]) < len(again)
    assert [(again[n], again[n].count) for n in range(0, len(again), 50)] == [
        (grammar[n], grammar[n].count) for n in range(0, len(grammar), 50)
    ]


def test_written_rules_join_a_trained_model(model, tmp_path):
    (model / "mine.scfg").write_text("NN -> Zebra => okapi @ 0.5\nNN -> Zebra => zebra @ 0.001\n")
    (tmp_path / "tree").write_text("(NN Zebra)")
    tree = next(read_trees(tmp_path / "tree"))
    assert Translator(model, grammars=[model / "mine.scfg"]).translate(tree).text == "okapi"
    before = (model / "manifest.json").read_text()
    manifest = json.loads(before)
    manifest["grammars"].append("mine.scfg")
    (model / "manifest.json").write_text(json.dumps(manifest))
    permanent, joined = Translator(model), read_grammar(model)
    (model / "manifest.json").write_text(before)
    assert permanent.translate(tree).text == "okapi"
    assert (joined[-2].target, joined[0]) == (("okapi",), read_grammar(model)[0])


def test_extract_keeps_brackets(treemt, tmp_path):
    files = {"source": "a b", "target": "B A", "alignments": "0-1 1-0", "source-trees": "(S (P (Q a)) (R b))"}
    options = []
    for name, text in files.items():
        (tmp_path / name).write_text(text + "\n")
        options += [f"--{name}", tmp_path / name]
    treemt("extract", "--kind", "tree-to-string", *options, "-o", tmp_path / "rules")
    assert any(rule.source_brackets for rule in load_grammar(tmp_path / "rules"))
    assert treemt("translate", tmp_path / "rules", tmp_path / "source-trees").stdout == "B A\n"


def test_check_fails_on_a_finding(treemt, tmp_path):
    (tmp_path / "g").write_text("S -> a => b\nT -> a => b\n")
    assert "g:2: unreachable" in treemt("grammar", "check", tmp_path / "g", status=1).stdout
