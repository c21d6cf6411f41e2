import json
import re
from itertools import islice
from random import Random

import pytest

from treemt.rewrite import evaluate_rules, learn_rules, load_rules, parse_rules, read_linked_trees
from treemt.trees import Tree, write_trees

HIDDEN = """
rule verb
  match S < V=verb
  move  verb first
rule nouns
  match NP < (A=a $+ N=n)
  permute n a
"""


def corpus(seed, noise=0.0):
    """Random trees, linked to the order that the hidden rules give them."""
    random, hidden = Random(seed), parse_rules(HIDDEN)

    def phrase(label, tags):
        return Tree(label, [Tree(tag, word=f"w{random.randrange(9)}") for tag in tags])

    for _ in range(300):
        nouns = [phrase("NP", random.choice(["AN", "DAN", "DN", "N$"])) for _ in range(random.randint(1, 4))]
        tree = Tree("S", [*nouns, Tree("V", word="(v)")])
        order = hidden.apply(tree).permutation
        yield tree, [(i, random.randrange(9) if random.random() < noise else j) for j, i in enumerate(order)]


def claimed(text):
    return [int(count.replace(",", "")) for count in re.findall(r"# ([\d,]+) fewer crossings", text)]


def test_hidden_rules_are_recovered_from_noisy_links():
    rules = parse_rules(learn_rules(corpus(0, noise=0.1)))
    assert len(rules.rules) == 2
    assert evaluate_rules(rules, corpus(1)).crossings_after == 0


def test_learning_builds_on_a_written_file(tmp_path):
    (tmp_path / "start").write_text("set N = Q\nrule learned-1\n match S < V=verb\n move verb first")
    rules = parse_rules(learn_rules(corpus(0), rules=tmp_path / "start"))
    assert [rule.name for rule in rules.rules] == ["learned-1", "learned-2"]
    assert evaluate_rules(rules, corpus(1)).crossings_after == 0


def test_on_real_trees_the_counts_and_examples_are_the_engines(data):
    news = data / "bitext" / "news-de-en"
    sentences = list(islice(read_linked_trees(news / "dev.de.conllu.gz", news / "dev.neutral.align.gz"), 600))
    text = learn_rules(sentences, confidence=0, min_gain=3, max_rules=60)
    rules = parse_rules(text)
    assert [rule.removed for rule in evaluate_rules(rules, sentences).rules] == claimed(text)
    assert len(rules.examples) == len(rules.rules) == 60
    assert all(example.expected == result.words for example, result in rules.run_examples())


@pytest.mark.parametrize(("name", "least"), [("de-en/collins", 0.12), ("de-en/clause", 0.20)])
def test_shipped_rules_remove_crossings_on_dev(data, name, least):
    news = data / "bitext" / "news-de-en"
    sentences = read_linked_trees(news / "dev.de.conllu.gz", news / "dev.neutral.align.gz")
    assert evaluate_rules(load_rules(name), sentences).reduction >= least


def test_learn_then_eval_on_the_command_line(treemt, tmp_path):
    trees, links = zip(*corpus(0), strict=True)
    write_trees(trees, tmp_path / "trees")
    (tmp_path / "links").write_text("".join(" ".join(f"{i}-{j}" for i, j in line) + "\n" for line in links))
    files = ["--trees", "trees", "--alignments", "links"]
    treemt("rules", "learn", *files, "-o", "learned", cwd=tmp_path)
    report = json.loads(treemt("rules", "eval", "learned", *files, "--format", "json", cwd=tmp_path).stdout)
    assert report["crossings_before"] == sum(claimed((tmp_path / "learned").read_text()))
    assert (report["crossings_after"], len(report["rules"])) == (0, 2)
