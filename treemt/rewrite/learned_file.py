"""Write learned rules as an ordinary rule file, each with its counts and an example."""

import textwrap
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from string import ascii_lowercase

from treemt.errors import Location
from treemt.rewrite._reorderings import Shape
from treemt.rewrite.learning import Kind, LearnedRule, Learner
from treemt.rewrite.loading import load_rules, parse_rules
from treemt.rewrite.rules import RuleSet
from treemt.rewrite.spelling import spell_node
from treemt.text import Source
from treemt.text.links import Link
from treemt.text.shipped import find_file, shipped_files
from treemt.text.syntax import quote
from treemt.trees import Tree
from treemt.trees.brackets import read_brackets

_WIDTH = 110


def learn_rules(
    sentences: Iterable[tuple[Tree, Sequence[Link]]],
    *,
    rules: Source | None = None,
    max_rules: int = 200,
    min_gain: int | None = None,
    confidence: float = 3.0,
) -> str:
    """The text of a rule file, learned from trees with their word links. It includes the file `rules`.

    A rule must remove `min_gain` crossings (by default, one in 10,000 of them), and help more phrases
    than it hurts by `confidence` standard deviations of a sign test.
    """
    written = load_rules(rules) if rules is not None else RuleSet(())
    learner = Learner(sentences, written if rules is not None else None)
    before = learner.crossings
    found = learner.rules(min_gain=min_gain or max(2, before // 10_000), confidence=confidence)
    learned = list(islice(found, max_rules))
    head = [
        f"# {len(learned)} rules, learned from {learner.sentences:,} sentences. They lower the crossing",
        f"# word links there from {before:,} to {learner.crossings:,}.",
        "# A rule's counts hold once those above it have run.",
        "version 1",
        "changes words" if written.changes_words else "reorders only",
        *([f"include {_include_name(rules)}"] if rules is not None else []),
    ]
    taken = {rule.name for rule in written.rules}
    names = (
        name
        for number in range(1, len(learned) + len(taken) + 1)
        if (name := f"learned-{number}") not in taken
    )
    blocks = {name: _rule_lines(name, rule, written) for rule, name in zip(learned, names, strict=False)}
    # The engine itself works the examples out, so that they pass, and show the rule at work.
    complete = parse_rules(_join(head, blocks.values()))
    for (name, lines), rule in zip(blocks.items(), learned, strict=True):
        lines += next(_examples(name, rule, complete), [])
    return _join(head, blocks.values())


def _join(head: list[str], blocks: Iterable[list[str]]) -> str:
    return "\n\n".join("\n".join(lines) for lines in [head, *blocks]) + "\n"


def _include_name(rules: Source) -> str:
    path = find_file(rules, "rules").resolve()
    shipped = {file.resolve(): name for name, file in shipped_files("rules").items()}
    return shipped.get(path) or quote(path.as_posix())


def _rule_lines(name: str, rule: LearnedRule, written: RuleSet) -> list[str]:
    def spell(kind: Kind) -> str:
        return spell_node(kind.label, kind.function, sets=written.sets)

    kinds = [spell(kind) for kind in rule.children]
    nodes = [f"{kind}={letter}" for kind, letter in zip(kinds, ascii_lowercase, strict=False)]
    relation = "<"
    if rule.shape is Shape.MOVE_TO_EDGE:
        edge = ("first", "last")[rule.order[0]]
        pattern, action, summary = nodes[0], f"move    a {edge}", f"{kinds[0]} goes {edge}"
    elif rule.shape in (Shape.MOVE_LEFT, Shape.MOVE_RIGHT):
        side = ("before", "after")[rule.order[0]]
        sister, which = ("$--", "an earlier") if rule.shape is Shape.MOVE_LEFT else ("$++", "a later")
        pattern, action = f"({nodes[0]} {sister} {nodes[1]})", f"move    a {side} b"
        summary = f"{kinds[0]} goes directly {side} {which} {kinds[1]}"
    else:
        if rule.shape is Shape.PRODUCTION:
            relation, nodes[-1] = "<,", f"({nodes[-1]} !$+ *)"
        pattern = "".join(f"({node} $+ " for node in nodes[:-1]) + nodes[-1] + ")" * (len(nodes) - 1)
        action = f"permute {' '.join(ascii_lowercase[place] for place in rule.order)}"
        summary = f"{' '.join(kinds)} becomes {' '.join(kinds[place] for place in rule.order)}"
    return [
        f"# {rule.removed:,} fewer crossings; helps {rule.helped:,} sentences and hurts {rule.hurt:,}",
        f"rule {name} {quote(f'In {spell(rule.parent)}, {summary}')}",
        f"  match   {spell(rule.parent)} {relation} {pattern}",
        f"  {action}",
    ]


def _examples(name: str, rule: LearnedRule, complete: RuleSet) -> Iterator[list[str]]:
    for brackets in rule.examples:
        (tree,) = read_brackets([brackets], Location(name))
        steps = [step for step in complete.apply(tree).steps if step.rule == name]
        if steps and "=>" not in steps[-1].words:
            # Only a line that begins with a bracket continues an example's tree.
            lines = textwrap.wrap(
                brackets.replace(" ", "\0").replace("\0(", " ("),
                _WIDTH,
                initial_indent="  example ",
                subsequent_indent=" " * 12,
                break_long_words=False,
                break_on_hyphens=False,
                replace_whitespace=False,
            )
            yield [*(line.replace("\0", " ") for line in lines), f"          => {' '.join(steps[-1].words)}"]
