import json
import shutil

import pytest
import sacrebleu

from treemt import InputError, TreemtError
from treemt.experiment import load_experiment, plan_experiment, run_experiment
from treemt.text import read_lines
from treemt.translate import Translator
from treemt.trees import read_trees

DATA = """
[data]
folder = "corpus"
source = "train.de"
source_trees = "train.de.trees"
target = "train.en"
target_trees = "train.en.trees"
test_source = "test.de"
test_trees = "test.de.trees"
test_target = "test.en"
"""
RULES = "include de-en/collins\nrule adverb\n  match S < ADV=adverb\n  move adverb {}\n"


@pytest.fixture
def experiment(pytestconfig, tmp_path):
    shutil.copytree(pytestconfig.rootpath / "examples" / "corpus", tmp_path / "corpus")

    def load(text):
        (tmp_path / "e.toml").write_text(DATA + text)
        return load_experiment(tmp_path / "e.toml")

    return load


def ran(results):
    return {
        s["name"]: [stage["name"] for stage in s["stages"] if not stage["cached"]] for s in results["systems"]
    }


def test_editing_a_rule_repeats_only_what_depends_on_it(experiment, tmp_path):
    (tmp_path / "my.rules").write_text(RULES.format("first"))
    loaded = experiment('[systems.plain]\n[systems.mine]\nrules = "my.rules"')
    states = {(row.system, row.stage): row.state for row in plan_experiment(loaded, tmp_path / "out")}
    assert [states[key] for key in [("plain", "lm"), ("mine", "lm"), ("mine", "align")]] == [
        "run",
        "shared",
        "run",
    ]
    assert not (tmp_path / "out").exists()
    run_experiment(loaded, tmp_path / "out")
    assert len(list((tmp_path / "out" / "cache").glob("lm-*/"))) == 1
    assert {row.state for row in plan_experiment(loaded, tmp_path / "out")} == {"cached", "shared"}
    (tmp_path / "my.rules").write_text(RULES.format("last"))
    again = ran(run_experiment(loaded, tmp_path / "out"))
    assert again["plain"] == []
    assert set(again["mine"]) == {"rules", "source", "align", "extract", "assemble", "translate"}


@pytest.mark.parametrize(
    "system",
    [
        'kind = "samt"',
        'kind = "samt"\nextract = {labels = "hard", constituents_only = true}',
        'kind = "ghkm"',
        'kind = "tree-to-string"\nrules = "de-en/clause"',
        'kind = "phrase"\nlearn_rules = true',
    ],
)
def test_every_kind_translates_and_traces_its_words(experiment, tmp_path, system):
    results = run_experiment(experiment(f"[systems.s]\n{system}"), tmp_path / "out")
    output, reference = (list(read_lines(tmp_path / name)) for name in ("out/s.txt", "corpus/test.en"))
    bleu = sacrebleu.corpus_bleu(output, [reference], tokenize="none", force=True).score
    assert results["systems"][0]["scores"]["bleu"]["score"] == pytest.approx(bleu)
    assert bleu > 55
    assert json.loads((tmp_path / "out" / "results.json").read_text()) == json.loads(json.dumps(results))
    translator = Translator(tmp_path / "out" / "models" / "s")
    for tree, line in zip(read_trees(tmp_path / "corpus" / "test.de.trees"), output, strict=True):
        translation = translator.translate(tree)
        graph = translation.derivation.graph
        assert " ".join(graph["target"]) == translation.text == line
        assert graph["score"] == pytest.approx(translation.score)
        assert [tree.words()[at] for at in graph["permutation"]] == graph["source"]


def test_tree_to_string_backs_off_on_a_failed_parse_and_unknown_labels(experiment, tmp_path):
    run_experiment(experiment('[systems.s]\nkind = "tree-to-string"'), tmp_path / "out")
    translator = Translator(tmp_path / "out" / "models" / "s")
    tree = next(read_trees(tmp_path / "corpus" / "test.de.trees"))
    expected = set(translator.translate(tree).text.split())
    tree.children = tree.leaves()
    for node in tree.nodes():
        node.label = "unseen"
    translation = translator.translate(tree)
    assert len(expected & set(translation.text.split())) > len(expected) * 0.7
    assert "PassThrough" not in translation.features


def test_the_report_shows_text_as_text(experiment, tmp_path):
    reference = tmp_path / "corpus" / "test.en"
    reference.write_text("".join(f"{line} <script>\n" for line in list(read_lines(reference))))
    results = run_experiment(experiment("[systems.a]\n[systems.b]\nextract.max_gaps = 0"), tmp_path / "out")
    report = (tmp_path / "out" / "report.html").read_text()
    assert results["systems"][1]["against_baseline"]["bleu"]["difference"] < 0
    assert "&lt;script&gt;" in report
    assert not any(text in report for text in ("<script", "http", "src="))


def test_a_test_set_that_does_not_fit_stops_the_run_at_once(experiment, tmp_path):
    (tmp_path / "corpus" / "test.en").write_text("one line\n")
    with pytest.raises(InputError, match=r"test\.de has 50 sentences but"):
        run_experiment(experiment("[systems.a]"), tmp_path / "out")
    assert not list((tmp_path / "out" / "cache").glob("align*"))
    with pytest.raises(TreemtError, match="holds other files"):
        run_experiment(experiment("[systems.a]"), tmp_path / "corpus")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[sytems.a]", "did you mean systems"),
        ("dev_sorce = 'x'\n[systems.a]", "did you mean data.dev_source"),
        ("[systems.a]\nrule = 'x'", "did you mean systems.a.rules"),
        ("[systems.a]\ntune.iteration = 1", "systems.a: .*did you mean tune.iterations"),
        ("[systems.a]\nkind = 'moses'", "one of phrase, hiero"),
        ("[systems.a]\nbaseline = 'b'", "the name of a system"),
        ("[systems.'../a']", "cannot be one"),
        ("[systems.a\n", r"e.toml:11:11: Expected '\]'"),
        ("", "there is no system"),
    ],
)
def test_mistakes_in_the_file_are_named(experiment, text, message):
    with pytest.raises(InputError, match=message):
        experiment(text)
