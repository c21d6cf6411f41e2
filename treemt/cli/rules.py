"""`treemt rules ...`"""

from typing import Annotated

import typer

from treemt.cli.options import Encoding, Scheme, SchemeOption, Trees
from treemt.cli.reorder import Rules

app = typer.Typer(
    help="Test, check, measure and learn reordering rules.", no_args_is_help=True, rich_markup_mode=None
)


@app.command()
def test(rules: Rules, encoding: Encoding = None) -> None:
    """Run the examples inside a rule file. Exit 1 if any fails.

    \b
    Example: treemt rules test de-en/collins
    """
    from treemt.rewrite import load_rules
    from treemt.text import write_lines

    outcomes = list(load_rules(rules, encoding=encoding).run_examples())
    failures = [
        f"{example.location}: the example fails\n"
        f"expected: {' '.join(example.expected)}\n"
        f"but got:  {' '.join(result.words)}\n"
        f"from:     {result.trace()}\n"
        for example, result in outcomes
        if result.words != example.expected
    ]
    passed = len(outcomes) - len(failures)
    write_lines(
        [*failures, f"{passed} of {len(outcomes)} examples pass" if outcomes else "the file has no examples"]
    )
    if failures:
        raise typer.Exit(1)


@app.command()
def check(
    rules: Rules,
    trees: Annotated[
        str | None, typer.Option("--trees", metavar="FILE", help="Also check the rules against these trees.")
    ] = None,
    scheme: SchemeOption = Scheme.AUTO,
    encoding: Encoding = None,
) -> None:
    """Find mistakes. With --trees, also idle rules and labels that never occur. Exit 1 on a warning.

    \b
    Example: treemt rules check de-en/collins --trees examples/german.trees
    """
    from treemt.cli.progress import counted
    from treemt.rewrite import check_rules, load_rules
    from treemt.text import write_lines
    from treemt.trees import read_trees

    rule_set = load_rules(rules, encoding=None if trees else encoding)
    read = (
        counted(read_trees(trees, encoding=encoding, scheme=scheme.value), "checked", "") if trees else None
    )
    findings = check_rules(rule_set, read)
    warnings = sum(finding.severity == "warning" for finding in findings)
    counts = {"rule": len(rule_set.rules), "warning": warnings, "note": len(findings) - warnings}
    write_lines([*map(str, findings), ", ".join(f"{n} {noun}{'s' * (n != 1)}" for noun, n in counts.items())])
    if warnings:
        raise typer.Exit(1)


@app.command()
def why(
    rules: Rules,
    rule: Annotated[str, typer.Argument(metavar="RULE", help="The name of a rule.")],
    trees: Trees = "-",
    sentence: Annotated[
        list[int] | None,
        typer.Option("--sentence", "-n", min=1, metavar="N", help="Only sentence N; may be repeated."),
    ] = None,
    scheme: SchemeOption = Scheme.AUTO,
    encoding: Encoding = None,
) -> None:
    """Say why a rule did or did not fire, at each node that it tried.

    \b
    Example: treemt rules why de-en/collins particle examples/german.trees -n 1
    """
    from itertools import count

    from treemt.rewrite import explain_rule, load_rules
    from treemt.text import write_lines
    from treemt.trees import read_trees
    from treemt.trees.files import pick_sentences

    rule_set = load_rules(rules)
    name = rule_set.rule(rule).name
    read = read_trees(trees, encoding=encoding, scheme=scheme.value)
    numbers = sorted(set(sentence or ()))
    numbered = zip(numbers, pick_sentences(read, numbers), strict=True) if numbers else zip(count(1), read)
    write_lines(f"sentence {number}: {explain_rule(rule_set, name, tree)}" for number, tree in numbered)
