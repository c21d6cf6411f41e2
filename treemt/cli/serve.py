"""`treemt serve`"""

from functools import partial
from typing import Annotated

import typer

from treemt.cli.options import Encoding, Scheme, SchemeOption
from treemt.cli.parse import Constituency, Lang, MaxLength, NoCache, Parser, ParserModel, Parsing, Tokenized


def serve(
    model: Annotated[
        str | None, typer.Argument(metavar="[MODEL]", help="A model to translate with, or a grammar to edit.")
    ] = None,
    rules: Annotated[str | None, typer.Option(metavar="FILE", help="Rules to edit; it may be new.")] = None,
    trees: Annotated[str | None, typer.Option(metavar="FILE", help="The corpus to try them on.")] = None,
    alignments: Annotated[
        str | None, typer.Option(metavar="FILE", help="Its word links, to count what helps and hurts.")
    ] = None,
    test_set: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="Sentences to pick for translation; by default --trees."),
    ] = None,
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = 8642,
    time_limit: Annotated[
        float, typer.Option(min=0.1, max=3600, help="Seconds before a slow pattern is stopped.")
    ] = 5.0,
    weights: Annotated[str | None, typer.Option(metavar="FILE", help="Feature weights, one a line.")] = None,
    lm: Annotated[
        str | None, typer.Option(metavar="ARPA", help="A language model of the target side.")
    ] = None,
    glue: Annotated[bool | None, typer.Option(help="String partial parses together.")] = None,
    pass_through: Annotated[bool | None, typer.Option(help="Let any word be copied to the output.")] = None,
    lang: Lang = None,
    parser: Parser = None,
    parser_model: ParserModel = None,
    tokenized: Tokenized = False,
    constituency: Constituency = False,
    max_length: MaxLength = None,
    no_cache: NoCache = False,
    scheme: SchemeOption = Scheme.AUTO,
    encoding: Encoding = None,
) -> None:
    """Edit rules and grammars in a browser, and see at once what they do.

    Example: treemt serve examples/de-en.scfg --rules de-en/collins --trees examples/german.trees
    """
    from treemt import workbench

    parsing = Parsing(lang, parser, parser_model, tokenized, constituency, max_length, no_cache)
    parsing.check()
    workspace = workbench.Workspace(
        rules,
        trees,
        alignments,
        model,
        test_set,
        partial(parsing.pipeline, scheme),
        {"weights": weights, "lm": lm, "glue": glue, "pass_through": pass_through},
        scheme.value,
        encoding,
        time_limit,
    )
    workbench.serve(workspace, port=port, ready=typer.echo)
