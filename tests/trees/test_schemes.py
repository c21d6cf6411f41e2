import pytest

from treemt.trees import read_trees


@pytest.fixture
def read(tmp_path):
    def run(*sentences):
        """A word is `form/upos/xpos/head/relation`."""
        lines = []
        for sentence in sentences:
            for number, word in enumerate(sentence.split(), 1):
                form, upos, xpos, head, relation = word.split("/")
                lines.append(f"{number}\t{form}\t_\t{upos}\t{xpos}\t_\t{head}\t{relation}\t_\t_")
            lines.append("")
        (tmp_path / "trees").write_text("\n".join(lines), encoding="utf-8")
        return list(read_trees(tmp_path / "trees"))

    return run


@pytest.mark.parametrize(
    ("sentence", "expected"),
    [
        (
            "weil/_/KOUS/6/cp sie/_/PPER/6/sb ihn/_/PPER/5/oa zu/_/PTKZU/5/pm sehen/_/VVINF/6/oc"
            " hofft/_/VVFIN/0/ROOT",
            "(S (KOUS-CP weil) (PPER-SB sie) (VP-OC (PPER-OA ihn) (VZ-HD (PTKZU-PM zu) (VVINF-HD sehen)))"
            " (VVFIN-HD hofft))",
        ),
        (
            "Iss/_/VVIMP/0/ROOT mit/_/APPR/1/mo Ida/_/NE/2/nk ,/_/$,/3/punct Jan/_/NE/3/cj und/_/KON/5/cd"
            " Ole/_/NE/6/cj",
            "(S (VVIMP-HD Iss) (PP-MO (APPR-AC mit) (CNP-NK (NE-CJ Ida) ($, ,) (NE-CJ Jan) (KON-CD und)"
            " (NE-CJ Ole))))",
        ),
        (
            "auf/_/APPR/0/ROOT Eis/_/NN/1/nk und/_/KON/1/cd im/_/APPRART/3/cj Schnee/_/NN/4/nk",
            "(CPP (PP-CJ (APPR-AC auf) (NN-NK Eis)) (KON-CD und) (PP-CJ (APPRART-AC im) (NN-NK Schnee)))",
        ),
    ],
)
def test_tiger_labels_become_functions(read, sentence, expected):
    assert str(*read(sentence)) == f"(VROOT {expected})"


def test_german_is_told_by_its_words_once_for_the_file(read):
    german = "Das/PRON/_/4/nsubj ist/AUX/_/4/cop nicht/PART/_/4/advmod neu/ADJ/_/0/root"
    dutch = "Die/DET/_/2/det dag/NOUN/_/0/root des/DET/_/4/det oordeels/NOUN/_/2/nmod der/DET/_/4/det"
    assert [tree.label for tree in read("Ja/INTJ/_/0/root", german)] == ["VROOT", "VROOT"]
    assert [tree.label for tree in read(dutch)] == ["ROOT"]


@pytest.mark.parametrize("language", ["de", "en", "zh"])
def test_of_the_parallel_treebanks_only_german_gets_tiger_phrases(data, language):
    roots = {tree.label for tree in read_trees(data / f"treebanks/pud/{language}.conllu.gz")}
    assert roots == {"VROOT" if language == "de" else "ROOT"}
