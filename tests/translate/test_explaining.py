"""Every kind of trained model, with and without restructuring, on the example corpus."""

import csv
import json
import subprocess
import sys
from itertools import islice
from pathlib import Path

import networkx
import pytest

from treemt.derivations import Provenance, provenance_from_graphml, provenance_from_json
from treemt.derivations.checking import failed_checks
from treemt.derivations.diagnosis import Diagnoser, Verdict
from treemt.train import TrainData, TrainSettings, train
from treemt.translate import Translator
from treemt.translate.explaining import Explanation, load_training_pairs
from treemt.trees import read_trees

ROOT = Path(__file__).parents[2]
CORPUS = ROOT / "examples" / "corpus"
TREES = CORPUS / "test.de.trees"
KINDS = ("phrase", "hiero", "samt", "ghkm", "tree-to-string")
SYSTEMS = [(kind, rules) for kind in KINDS for rules in (None, "de-en/clause")]


@pytest.fixture(scope="module")
def trained(tmp_path_factory):
    folder = tmp_path_factory.mktemp("models")
    files = [folder / f"train.{name}" for name in ("de", "en", "de.trees", "en.trees")]
    for file in files:
        file.write_bytes(b"".join((CORPUS / file.name).read_bytes().splitlines(keepends=True)[:200]))
    data = TrainData(files[0], files[1], source_trees=files[2], target_trees=files[3])

    def model(kind, rules=None):
        if not (path := folder / f"{kind}-{bool(rules)}").exists():
            settings = TrainSettings.of(kind, rules=rules, search={"pop_limit": 20})
            train(data, path, settings, cache=folder / "cache")
        return path

    return model


@pytest.fixture(scope="module")
def derivations(trained, treemt):
    paths = [trained("hiero", rules) for rules in (None, "de-en/clause")]
    for path in paths:
        treemt("translate", path, TREES, "--trees", "--format", "json", "-o", path.with_suffix(".jsonl"))
    return [path.with_suffix(".jsonl") for path in paths]


def script(name, *arguments):
    command = [sys.executable, ROOT / name, *arguments]
    return subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout


@pytest.mark.parametrize(("kind", "rules"), SYSTEMS)
def test_every_word_of_the_test_set_is_explained(trained, kind, rules):
    translator, restructured = Translator(trained(kind, rules)), 0
    for tree in read_trees(TREES):
        best = translator.translate(tree)
        graph = Provenance.of(best.derivation)
        assert failed_checks(graph, best.hypothesis, translator.decoder.model.weights) == []
        assert graph.words("original") == tree.words()
        assert " ".join(graph.words()) == best.text
        for trace in graph.traces():
            restructured += bool(trace.steps)
            if trace.word == "Maria":
                assert "Maria" in [tree.words()[at] for at in trace.sources]
    assert bool(restructured) == bool(rules)


@pytest.mark.parametrize(("kind", "rules"), SYSTEMS)
def test_forests_references_and_training_pairs(trained, kind, rules):
    translator = Translator(trained(kind, rules))
    for tree in islice(read_trees(TREES), 1, 4):
        explanation = Explanation(translator, tree, 2, distinct=True)
        best, second = explanation.nbest
        effects = sum(difference.effect for difference in explanation.differences())
        assert effects == pytest.approx(best.score - second.score, abs=1e-4)
        read = sum(p * (len(rule.source) - len(rule.nonterminals)) for _, rule, p in explanation.posteriors())
        assert read == pytest.approx(len(best.source))  # Every derivation reads each word once.
        assert sum(cell.in_best for cell in explanation.chart()) == len(best.derivation)

        assert explanation.diagnose(best.text).verdict is Verdict.MATCH
        rival = explanation.diagnose(second.text)
        assert rival.forced.graph["target"] == list(second.hypothesis.words)
        assert rival.lead <= best.score - second.score + 1e-4
        assert explanation.diagnose(f"{best.text} zzz").missing_reference == [len(best.hypothesis.words)]
        source = translator.frontend.decoder_input(best.prepared)
        assert not Diagnoser(translator.decoder.model).reaches(source, ["zzz"])

        for node, found in explanation.examples(limit=3).items():
            assert 1 <= len(found) <= best.derivation.nodes[node]["rule"].count


@pytest.mark.parametrize("kind", KINDS)
def test_a_rule_extracted_once_has_one_training_pair(trained, kind):
    grammar, pairs = Translator(trained(kind)).decoder.model.grammars[0], load_training_pairs(trained(kind))
    once = [
        grammar[number] for number in (grammar.table.count == 1).nonzero()[0].tolist()[:: len(grammar) // 20]
    ]
    assert {len(list(pairs.find(rule))) for rule in once} == {1}


def test_the_command_reports_draws_and_exports(trained, treemt):
    given = "explain", trained("hiero", "de-en/clause"), TREES, "--sentence", 2
    parts = [f"--show={part}" for part in ("words", "steps", "chart", "nbest", "posteriors", "examples")]
    report = treemt(*given, *parts, "--word", 1, "--reference", "I brought zzz .").stdout
    for expected in (
        "Word 1: brought",
        "5:mitgebracht",
        "clause.rules:",
        "Rank 1 against rank 2",
        "'zzz' (2:3)",
    ):
        assert expected in report
    as_json = provenance_from_json(json.loads(treemt(*given, "--format", "json").stdout))
    assert networkx.utils.graphs_equal(
        as_json, provenance_from_graphml(treemt(*given, "--format=graphml").stdout)
    )
    pictures = {"trees": "svg", "restructuring": "text", "alignment": "latex", "chart": "dot"}
    for picture, format in pictures.items():
        assert "Zeitung" in treemt(*given, "--draw", picture, "--format", format).stdout


def test_a_model_without_training_pairs_says_so(trained, treemt):
    (trained("phrase") / "pairs.bin").rename(aside := trained("phrase") / "aside")
    try:
        result = treemt("explain", trained("phrase"), "--show", "examples", stdin="Ich habe .", status=1)
    finally:
        aside.rename(trained("phrase") / "pairs.bin")
    assert "does not hold its training pairs" in result.stderr


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["explain", "ja-en", "--sentence", 2], 1, "no sentence 2"),
        (["explain", "ja-en", "--rank", 2], 1, "no derivation 2"),
        (["explain", "ja-en", "--draw", "restructuring"], 1, "does not restructure"),
        (["explain", "ja-en", "--format", "json", "--word", 0], 2, "text report"),
        (["analyze"], 1, "one JSON object"),
        (["analyze", "--format", "csv"], 2, "one table"),
        (["analyze", "--table", "suspects"], 2, "needs --ref"),
    ],
)
def test_requests_that_cannot_be_met(treemt, arguments, status, message):
    assert message in treemt(*arguments, stdin="watashi wa hako wo akemasu\n", status=status).stderr


def test_analyze_writes_each_format(trained, derivations, treemt):
    plain, restructured = derivations
    tables = json.loads(
        treemt("analyze", restructured, "--ref", CORPUS / "test.en", "--format", "json").stdout
    )
    assert all(tables.values()) and "suspects" in tables
    rows = list(
        csv.DictReader(treemt("analyze", restructured, "--table=rules", "--format=csv").stdout.splitlines())
    )
    assert [int(row["uses"]) for row in rows] == [row["uses"] for row in tables["rules"]]
    assert "verb-after-subject" in treemt("analyze", plain, restructured, "--table", "steps").stdout
    # A grammar reaches what it translated, with the links that it gave.
    own = treemt("analyze", restructured, "--reach", trained("hiero", "de-en/clause"), "--format", "json")
    assert [row["share"] for row in json.loads(own.stdout)["reach"] if "grammar" in row["what"]] == [1, 1]


def test_the_example_finds_that_verb_final_clauses_move_most(derivations):
    rows = script("examples/clause_movement.py", derivations[1]).splitlines()[1:]
    movement = {row.split("  ")[0]: float(row.split()[-1]) for row in rows}
    assert min(movement["relative"], movement["with a conjunction"]) > 2 * movement["main, subject first"]


def test_the_benchmark_runs_the_same_checks(trained):
    assert (
        script("benchmarks/provenance.py", TREES, trained("phrase")).splitlines()[1].split()[1:7]
        == ["50"] * 6
    )
