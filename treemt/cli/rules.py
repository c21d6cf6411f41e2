"""`treemt rules ...`"""

import typer

from treemt.cli.options import Encoding
from treemt.cli.reorder import Rules

app = typer.Typer(help="Work on a rule file.", no_args_is_help=True, rich_markup_mode=None)


@app.command()
def test(rules: Rules, encoding: Encoding = None) -> None:
    """Run the examples inside a rule file. Exit 1 if any fails."""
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
