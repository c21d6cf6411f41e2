import tempfile
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from treemt import InputError
from treemt.trees import Tree, read_trees, write_trees
from treemt.trees.files import holds_trees

EXPORT = """\
%% a comment
#FORMAT 4
#BOT ORIGIN
0\t--\t%% none
#EOT ORIGIN
#BOS 7 0 0 0 %% another
Brot\tBrot\tNN\tAcc.Sg\tOA\t500
hat\thaben\tVAFIN\t--\tHD\t501\t%% finite
sie\t--\tPPER\t--\tSB\t501\tSB\t500
,\t--\t$,\t--\t--\t0
gekauft\t--\tVVPP\t--\tHD\t500
.\t--\t$.\t--\t--\t0
#500\t--\tVP\t--\tOC\t501
#501\t--\tS\t--\t--\t0
#EOS 7
"""
XML = """\
<?xml version="1.0"?>
<corpus><head><meta><name>x</name></meta></head><body><s id="s7"><graph root="s"><terminals>
<t id="1" word="Brot" lemma="Brot" pos="NN" morph="Acc.Sg"/><t id="2" word="hat" lemma="haben" pos="VAFIN"/>
<t id="3" word="sie" pos="PPER"><secedge label="SB" idref="vp"/></t><t id="4" word="," pos="$,"/>
<t id="5" word="gekauft" pos="VVPP" morph="--"/><t id="6" word="." pos="$."/></terminals><nonterminals>
<nt id="s" cat="S"><edge label="SB" idref="3"/><edge label="HD" idref="2"/><edge label="OC" idref="vp"/></nt>
<nt id="vp" cat="VP"><edge label="OA" idref="1"/><edge label="HD" idref="5"/></nt>
</nonterminals></graph></s></body></corpus>
"""
PIECES = [
    "#",
    "500",
    "BOS",
    "%%",
    "-",
    "--",
    "U+002D",
    "<",
    "&amp;",
    '"',
    " ",
    "\f",
    "|",
    "=",
    "(",
    "ä",
    "ROOT",
]
texts = st.lists(st.sampled_from(PIECES), max_size=3).map("".join)
filled = texts.filter(bool)


def trees(*names):
    features = st.dictionaries(st.sampled_from(names), filled)
    tokens = st.builds(Tree, texts, function=texts, word=filled, features=features)
    phrases = st.recursive(
        tokens,
        lambda below: st.builds(Tree, texts, st.lists(below, min_size=1, max_size=3), function=texts),
        max_leaves=6,
    )
    return st.builds(Tree, st.sampled_from(["VROOT", "ROOT", ""]), st.lists(phrases, min_size=1, max_size=3))


def number(tree, positions):
    for token, position in zip(tree.leaves(), positions, strict=True):
        token.position = position
    for node in reversed(tree.nodes()):
        node.children.sort(key=lambda child: min(token.position for token in child.leaves()))
    return tree


def written_and_read(tree, format, **options):
    with tempfile.TemporaryDirectory() as folder:
        write_trees([tree, Tree(""), tree], Path(folder, "trees"), format=format, **options)
        return list(read_trees(Path(folder, "trees"), **options))


@pytest.fixture
def read(tmp_path):
    def run(text, encoding="utf-8", **options):
        (tmp_path / "trees").write_text(text, encoding=encoding)
        return list(read_trees(tmp_path / "trees", **options))

    return run


@pytest.mark.parametrize("format", ["export", "export3", "tigerxml"])
@given(st.data())
def test_any_tree_survives_writing_and_reading(format, drawn):
    tree = drawn.draw(trees("morph", "Case") if format == "export3" else trees("morph", "Case", "lemma"))
    in_order = range(len(tree.leaves()))
    assert written_and_read(number(tree, in_order), format) == [tree, Tree(""), tree]
    number(tree, drawn.draw(st.permutations(in_order)))
    assert written_and_read(tree, format, keep_crossing=True) == [tree, Tree(""), tree]


@given(trees("lemma"), st.data())
def test_uncrossing_restores_the_sentence_and_loses_no_phrase(tree, drawn):
    number(tree, drawn.draw(st.permutations(range(len(tree.leaves())))))
    with tempfile.TemporaryDirectory() as folder:
        write_trees([tree], Path(folder, "trees"), format="export", keep_crossing=True)
        (continuous,) = read_trees(Path(folder, "trees"))
    assert continuous.leaves() == sorted(tree.leaves(), key=lambda token: token.position)
    assert sorted(node.label for node in continuous.nodes()) == sorted(node.label for node in tree.nodes())


@pytest.mark.parametrize("text", [EXPORT, EXPORT[EXPORT.index("#BOS") :], XML])
def test_a_fronted_object_is_raised_and_a_comma_sinks(read, text):
    (tree,) = read(text)
    expected = "(S (NN-OA Brot) (VAFIN-HD hat) (PPER-SB sie) ($, ,) (VP-OC (VVPP-HD gekauft)))"
    assert str(tree) == f"(VROOT {expected} ($. .))"
    assert tree.leaves()[0].features == {"lemma": "Brot", "morph": "Acc.Sg"}
    (crossing,) = read(text, keep_crossing=True)
    assert [token.position for token in crossing.leaves()] == [0, 4, 1, 2, 3, 5]


def test_moved_words_are_written_in_their_new_order():
    tree = Tree("S", [Tree("B", word="b", position=1), Tree("A", word="a", position=0)])
    assert str(written_and_read(tree, "export")[0]) == "(VROOT (S (B b) (A a)))"


def test_hashtags_are_words(read):
    assert read("#BOS 1\n#2020 XY -- -- 0\n# XY -- -- 0\n#EOS 1\n")[0].words() == ["#2020", "#"]


def test_a_declared_encoding_is_used(read, caplog):
    text = XML.replace('"1.0"', '"1.0" encoding="ISO-8859-2"').replace("sie", "Łucja")
    assert read(text, "iso-8859-2")[0].words()[2] == "Łucja"
    assert not caplog.text


def test_a_folder_is_its_xml_files(tmp_path):
    with pytest.raises(InputError, match=r"no \.xml files"):
        list(read_trees(tmp_path))
    (tmp_path / "b.xml").write_text(XML.replace("sie", "er"))
    (tmp_path / "a.xml").write_text(XML)
    (tmp_path / "README").write_text("About this corpus")
    assert [tree.words()[2] for tree in read_trees(tmp_path)] == ["sie", "er"]


def with_doctype(doctype):
    return XML.replace("<corpus>", f"<!DOCTYPE corpus {doctype}><corpus>").replace('"sie"', '"s&x;"')


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (EXPORT.replace("#EOS 7\n", ""), ":6:1: this sentence has no #EOS"),
        (EXPORT.replace("OA\t500", "OA\t555"), ":7:1: the parent #555"),
        (EXPORT.replace("OA\t500", ""), ":7:1: expected the columns"),
        (EXPORT.replace("S\t--\t--\t0", "S\t--\t--\t500"), "form a cycle"),
        (EXPORT.replace("#501\t", "#500\t"), "two phrases numbered #500"),
        (EXPORT + "Wort\n", ":16:1: expected #BOS"),
        ("#BOS 1\n" + "a X -- -- 0\n" * 2001 + "#EOS 1", "the limit is 2,000"),
        (XML[:-30], "not well-formed XML"),
        (XML.replace('idref="3"', 'idref="9"'), ":6: the edge points to '9'"),
        (XML.replace('idref="3"', 'idref="1"'), "1 has two parents"),
        (XML.replace('word="sie"', ""), ":4: this <t> has no word"),
        ("<html></html>", "expected TIGER-XML"),
        (with_doctype('[<!ENTITY x "sie">]'), "entities are not expanded"),
        (with_doctype('[<!ENTITY x SYSTEM "word.txt">]'), "entities are not expanded"),
        (with_doctype('SYSTEM "corpus.dtd"'), ":4: the entity &x; is not expanded"),
        (XML.replace("<body>", '<body><subcorpus external="file:part.xml"/>'), "is not followed"),
    ],
    ids=lambda value: value[-30:],
)
def test_faults_are_named(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_treetools_reads_what_is_written(read, tmp_path):
    treeinput = pytest.importorskip("treetools.treeinput")
    crossing = read(EXPORT, keep_crossing=True)
    for format in ("export", "tigerxml"):
        write_trees(crossing, tmp_path / format, format=format, keep_crossing=True)
        (theirs,) = getattr(treeinput, format)(str(tmp_path / format), "utf-8", quiet=True)
        (clause,) = [node for node in theirs.children if node.data["label"] == "S"]
        (phrase,) = [node for node in clause.children if node.data["label"] == "VP"]
        found = sorted((node.data["num"], node.data["word"], node.data["edge"]) for node in phrase.children)
        assert found == [(1, "Brot", "OA"), (5, "gekauft", "HD")]


def test_every_treebank_reads(data, caplog):
    files = [file for file in sorted((data / "treebanks").rglob("*")) if file.is_file()]
    assert len(files) > 100
    for file in files:
        positions = [[token.position for token in tree.leaves()] for tree in read_trees(file)]
        assert positions, file
        assert all(each and each == list(range(len(each))) for each in positions), file
    assert "no parse" not in caplog.text


def test_the_three_forms_of_the_potsdam_corpus_agree(data):
    names = "pcc-xml", "pcc.export.gz", "pcc.brackets.gz"
    xml, export, brackets = (list(read_trees(data / "treebanks/tiger-style" / name)) for name in names)
    assert len(xml) == 1627
    assert list(map(str, xml)) == list(map(str, export))
    assert [tree.words() for tree in xml] == [tree.words() for tree in brackets]
    # treetools resolved the crossing branches of the brackets.
    assert sum(str(ours) == str(theirs) for ours, theirs in zip(xml, brackets, strict=True)) >= 1600


@pytest.mark.parametrize(
    ("text", "expected"),
    [(EXPORT, True), (XML, True), ("\n(ROOT a b)\n(S (X a))", True), ("(Beifall rechts)\nDanke .", False)],
    ids=["export", "xml", "brackets", "text"],
)
def test_trees_are_told_from_text(tmp_path, text, expected):
    (tmp_path / "input").write_text(text, encoding="utf-8")
    assert holds_trees(tmp_path / "input") is expected
