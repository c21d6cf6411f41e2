from pathlib import Path
from xml.etree import ElementTree

TREES = Path(__file__).parents[2] / "examples" / "german.trees"
CROSSING = (
    "#FORMAT 3\n#BOS 1 0 0 0\nBrot\tNN\t--\tOA\t500\nhat\tVAFIN\t--\tHD\t501\ngekauft\tVVPP\t--\tHD\t500\n"
    "#500\tVP\t--\tOC\t501\n#501\tS\t--\t--\t0\n#EOS 1\n"
)


def test_crossing_branches_stay_where_the_format_allows(treemt, tmp_path):
    treemt("trees", "convert", "-o", tmp_path / "trees.xml.gz", stdin=CROSSING)
    assert treemt("trees", "convert", tmp_path / "trees.xml.gz", "--format", "export3").stdout == CROSSING
    raised = "(VROOT (S (NN-OA Brot) (VAFIN-HD hat) (VP-OC (VVPP-HD gekauft))))\n"
    assert treemt("trees", "convert", tmp_path).stdout == raised


def test_binarising_is_undone(treemt):
    binary = treemt("trees", "convert", TREES, "--binarize", "head").stdout
    assert "(@S-HD " in binary
    assert treemt("trees", "convert", "--unbinarize", stdin=binary).stdout == TREES.read_text()


def test_draw(treemt):
    picture = ElementTree.fromstring(treemt("trees", "draw", TREES, "-n", 2, "-n", 3).stdout)
    shown = set(picture.itertext())
    assert {"Heute", "konnten"} <= shown and "Report" not in shown
    assert "no sentence 4; the input has 3" in treemt("trees", "draw", TREES, "-n", 4, status=1).stderr
