import json
from collections import Counter

import networkx
import pytest

from treemt import InputError
from treemt.derivations import derivation_from_json, derivation_to_json, read_derivations
from treemt.grammar import parse_grammar
from treemt.translate import Translator, load_model
from treemt.trees import read_trees

URDU = "hamd ansary na}b sdr kylye namzd taa"
CHINESE = "Aozhou shi yu Beihan you bangjiao de shaoshu guojia zhiyi"


def test_the_urdu_derivation():
    derivation = Translator("ur-en").translate(URDU).derivation
    assert isinstance(derivation, networkx.DiGraph)
    assert networkx.is_arborescence(derivation)
    assert len(derivation) == 9
    assert str(derivation.source_tree()) == (
        "(S (NP hamd ansary) (VP (PP (NP na}b sdr) (P kylye)) (VP (V namzd) (AUX taa))))"
    )
    assert str(derivation.target_tree()) == (
        "(S (NP Hamid Ansari) (VP (VP (AUX was) (V nominated)) (PP (P for) (NP Vice President))))"
    )
    (pp,) = (data for _, data in derivation.nodes(data=True) if data["label"] == "PP")
    assert (pp["source_span"], pp["target_span"], pp["rule"].origin.line) == ((2, 5), (4, 7), 9)


def test_the_chinese_derivation_has_the_known_alignment_and_its_features_add_up():
    translation = Translator("zh-en").translate(CHINESE)
    known = "0-0 1-1 2-11 3-12 3-13 4-8 5-9 5-10 6-4 6-7 7-5 8-6 9-2 9-3"
    # Rules without word links join all their words, which adds these four.
    found = {f"{i}-{j}" for i, j in translation.derivation.alignment()}
    assert found == {*known.split(), "2-8", "4-11", "7-6", "8-5"}
    totals = Counter()
    for _, features in translation.derivation.nodes(data="features"):
        totals.update(features)
    assert dict(totals) == pytest.approx(translation.features)
    assert translation.derivation.graph["score"] == pytest.approx(translation.score)


def test_word_links_and_empty_targets():
    grammar = parse_grammar("S -> N[1] a b => B N[1] A @ 1-2 2-0\nN -> ne =>")
    derivation = Translator(load_model(grammar)).translate("ne a b").derivation
    assert derivation.alignment() == [(1, 1), (2, 0)]
    assert derivation.nodes[1]["target_span"] == (1, 1)


@pytest.fixture
def restructured(pytestconfig):
    examples = pytestconfig.rootpath / "examples"
    tree = list(read_trees(examples / "german.trees"))[2]
    return Translator(examples / "de-en.scfg", "de-en/collins").translate(tree)


def test_links_point_at_the_sentence_before_restructuring(restructured):
    graph = restructured.derivation.graph
    pairs = [(graph["original"][i], graph["target"][j]) for i, j in restructured.derivation.alignment()]
    assert " ".join(f"{german}={english}" for german, english in pairs) == (
        "Wir=We konnten=could es=it nicht=not einreichen=submit .=."
    )
    assert {step["rule"] for step in graph["restructuring"]} == {"infinitive", "negation"}


def test_json_keeps_everything(restructured):
    derivation = restructured.derivation
    again = derivation_from_json(json.loads(json.dumps(derivation_to_json(derivation))))
    assert networkx.utils.graphs_equal(again, derivation)
    assert again.outline() == derivation.outline()


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda data: data.update(version=2), "upgrade"),
        (lambda data: data.pop("format"), "not a derivation"),
        (lambda data: data["nodes"].pop(), "leaves .* open"),
        (lambda data: data["nodes"].pop(1), "fills no gap"),
        (lambda data: data["nodes"][0].pop("rule"), "damaged"),
        (lambda data: data["permutation"].pop(), "damaged"),
    ],
)
def test_a_damaged_file_is_refused_with_its_line(restructured, tmp_path, damage, message):
    damage(data := derivation_to_json(restructured.derivation))
    (tmp_path / "saved").write_text(f"\n{json.dumps(data)}\n")
    with pytest.raises(InputError, match=f"saved:2: .*{message}"):
        list(read_derivations(tmp_path / "saved"))
