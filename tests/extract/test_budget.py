"""However the work is cut up, the grammar is the same."""

from dataclasses import replace
from pathlib import Path

import numpy
import pytest

from treemt.extract import aligned, counting, extract, extraction
from treemt.extract._totals import answer, route
from treemt.text.corpus import Alignments, Bitext, Corpus
from treemt.train import TrainSettings
from treemt.trees import read_trees
from treemt.workers import Workers, spilling

CORPUS = Path(__file__).parents[2] / "examples" / "corpus"
KINDS = ["phrase", "hiero", "samt", "ghkm", "tree-to-string"]


@pytest.fixture(scope="module")
def extracted():
    """Both sides are the same trees, so that they serve every kind. The links cross, and have holes."""
    trees = [tree for tree in read_trees(CORPUS / "train.en.trees") if len(tree.words()) < 9][:30]
    text, random = Corpus.of(tree.words() for tree in trees), numpy.random.default_rng(1)
    links = Alignments.of(
        [(i, min(length - 1, i + (random.random() < 0.1))) for i in range(length) if random.random() < 0.85]
        for length in text.lengths().tolist()
    )

    def run(kind, **options):
        settings = replace(TrainSettings.of(kind).extract, kind=kind)
        return extract(Bitext(text, text), links, settings, trees=trees, **options)

    return run


@pytest.mark.parametrize("kind", KINDS)
def test_no_budget_and_no_number_of_threads_changes_a_byte(kind, extracted, tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(aligned, "_TOKENS_PER_PART", 100)
    extracted(kind, store=tmp_path / "roomy")
    monkeypatch.setattr(extraction, "_LEAST_ROOM", 60)
    monkeypatch.setattr(counting, "_PAIRS_AT_ONCE", 5)
    narrowed, spilled = [], []
    for module, name, calls in ((counting, "_dividing_ranks", narrowed), (spilling, "Spilled", spilled)):
        real = getattr(module, name)
        monkeypatch.setattr(
            module, name, lambda *given, real=real, calls=calls: calls.append(1) or real(*given)
        )
    extracted(kind, store=tmp_path / "tight", workers=Workers(3, memory=1, scratch=tmp_path))
    assert narrowed and spilled and "more than its budget" in caplog.text
    assert (tmp_path / "tight").read_bytes() == (tmp_path / "roomy").read_bytes()
    assert sorted(path.name for path in tmp_path.iterdir()) == ["roomy", "tight"]


@pytest.mark.parametrize("kind", KINDS)
def test_joined_parts_make_the_rules_and_the_trie_of_a_single_part(kind, extracted, monkeypatch):
    whole = extracted(kind)
    monkeypatch.setattr(aligned, "_TOKENS_PER_PART", 40)
    table = (joined := extracted(kind)).table
    assert sorted(map(str, joined)) == sorted(map(str, whole))
    assert len(table.parent) == len(whole.table.parent)
    owners = numpy.arange(len(table.parent))
    children = list(
        zip(owners.repeat(numpy.diff(table.child_start)), table.child_symbols, table.children, strict=True)
    )
    assert children == sorted(zip(table.parent[1:], table.symbol[1:], owners[1:], strict=True))
    rules = list(
        zip(owners.repeat(numpy.diff(table.rule_start)), table.lhs[table.rules], table.rules, strict=True)
    )
    assert rules == sorted(zip(table.node, table.lhs, range(len(table)), strict=True))


def test_totals_by_bucket_equal_plain_sums():
    random = numpy.random.default_rng(2)
    distinct = random.integers(0, 2**64, 50, numpy.uint64)
    which, counts = random.integers(0, 50, 400), random.integers(1, 900, 400, numpy.int32)
    records, starts, _ = route(distinct[which], counts, 8)
    asked, asked_starts, places = route(distinct, numpy.ones(50, numpy.int32), 8)
    answers = [
        answer(asked[asked_starts[n] : asked_starts[n + 1]], [records[starts[n] : starts[n + 1]]])
        for n in range(8)
    ]
    assert numpy.concatenate(answers)[places].tolist() == numpy.bincount(which, counts, 50).tolist()
