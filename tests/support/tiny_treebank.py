"""A model-written German treebank so regular that a parser learns it in seconds."""

from itertools import product

SUBJECTS = ["Anna", "Paul", "Ida"]
NOUNS = ["Brief", "Roman", "Text"]
VERBS = {"gelesen": "lesen", "geschrieben": "schreiben"}
PLACES = ["Garten", "Haus"]
CHOICES = list(product(SUBJECTS, PLACES, NOUNS, VERBS))

TEXT = "Anna hat im Garten den Brief gelesen."
TOKENS = "Anna hat im Garten den Brief gelesen ."
REORDERED = "Anna hat gelesen im Garten den Brief ."
TREE = (
    "(VROOT (S (NE-SB Anna) (VAFIN-HD hat) (VP-OC (PP-MO (APPRART-AC im) (NN-NK Garten))"
    " (NP-OA (ART-NK den) (NN-NK Brief)) (VVPP-HD gelesen))) ($. .))"
)

_UNIVERSAL = """\
1 {subject} {subject} PROPN NE _ 8 nsubj _ _
2 hat haben AUX VAFIN VerbForm=Fin 8 aux _ _
3-4 im _ _ _ _ _ _ _ _
3 in in ADP APPR _ 5 case _ _
4 dem der DET ART Case=Dat 5 det _ _
5 {place} {place} NOUN NN Case=Dat 8 obl _ _
6 den der DET ART Case=Acc 7 det _ _
7 {noun} {noun} NOUN NN Case=Acc 8 obj _ _
8 {verb} {lemma} VERB VVPP VerbForm=Part 0 root _ SpaceAfter=No
9 . . PUNCT $. _ 8 punct _ _

"""


def text(subject, place, noun, verb):
    return f"{subject} hat im {place} den {noun} {verb}."


def universal():
    """CoNLL-U with split contractions, as Stanza and UDPipe are trained on."""
    return "".join(
        _UNIVERSAL.format(subject=subject, place=place, noun=noun, verb=verb, lemma=VERBS[verb])
        for subject, place, noun, verb in CHOICES
    ).replace(" ", "\t")


def tiger(subject, place, noun, verb):
    """TIGER's dependencies, as spaCy is trained on."""
    return {
        "words": [subject, "hat", "im", place, "den", noun, verb, "."],
        "tags": ["NE", "VAFIN", "APPRART", "NN", "ART", "NN", "VVPP", "$."],
        "heads": [1, 1, 6, 2, 5, 6, 1, 1],
        "deps": ["sb", "ROOT", "mo", "nk", "nk", "oa", "oc", "punct"],
    }


def brackets():
    return "".join(
        f"(ROOT (S (NE {subject}) (VAFIN hat) (VP (PP (APPRART im) (NN {place}))"
        f" (NP (ART den) (NN {noun})) (VVPP {verb})) ($. .)))\n"
        for subject, place, noun, verb in CHOICES
    )
