"""`treemt parse`, and the options by which other commands take raw text."""

from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, NamedTuple

import typer

from treemt.cli.options import (
    Encoding,
    Output,
    Scheduler,
    Scheme,
    SchemeOption,
    Scratch,
    Threads,
    TreeFormatOption,
    tree_format,
    workers,
)

if TYPE_CHECKING:
    from treemt.parsers import Pipeline


class ParserName(StrEnum):
    STANZA = "stanza"
    SPACY = "spacy"
    UDPIPE = "udpipe"
    GRAMMAR = "grammar"


Lang = Annotated[
    str | None, typer.Option(metavar="CODE", help="The input is raw text in this language; parse it first.")
]
Parser = Annotated[ParserName | None, typer.Option("--parser", help="The parser; stanza by default.")]
ParserModel = Annotated[
    str | None,
    typer.Option(
        "--model",
        metavar="PATH",
        help="The parser's model: a Stanza folder, spaCy package, .udpipe file, NLTK grammar or treebank.",
    ),
]
Tokenized = Annotated[bool, typer.Option("--tokenized", help="The parser takes the tokens as they are.")]
Constituency = Annotated[
    bool, typer.Option("--constituency", help="Use Stanza's constituency parser, not dependencies.")
]
MaxLength = Annotated[
    int | None, typer.Option(min=1, metavar="N", help="Leave sentences of more tokens unparsed.")
]
NoCache = Annotated[bool, typer.Option("--no-cache", help="Neither reuse parses nor keep them.")]


class Parsing(NamedTuple):
    """The values of the options above."""

    lang: str | None
    parser: ParserName | None
    model: str | None
    tokenized: bool
    constituency: bool
    max_length: int | None
    no_cache: bool

    def check(self) -> None:
        if not self.lang and any(self):
            given = next(name for name, value in self._asdict().items() if value).replace("_", "-")
            raise typer.BadParameter(f"--{given} is for raw text, so it needs --lang, as in --lang de")

    def pipeline(self, scheme: Scheme) -> "Pipeline | None":
        from treemt.parsers import ParserSettings, Pipeline

        self.check()
        if not self.lang:
            return None
        settings = ParserSettings(
            self.lang,
            (self.parser or ParserName.STANZA).value,
            self.model,
            tokenized=self.tokenized,
            constituency=self.constituency,
            scheme=scheme.value,
            max_length=self.max_length,
        )
        return Pipeline(settings, cache=not self.no_cache)


def parse(
    lang: Annotated[str, typer.Option(metavar="CODE", help="The language of the text, such as de.")],
    text: Annotated[
        str, typer.Argument(metavar="[TEXT]", help="One sentence a line; - is standard input.")
    ] = "-",
    parser: Parser = None,
    model: ParserModel = None,
    tokenized: Tokenized = False,
    constituency: Constituency = False,
    max_length: MaxLength = None,
    no_cache: NoCache = False,
    format: TreeFormatOption = None,
    scheme: SchemeOption = Scheme.AUTO,
    threads: Threads = 1,
    scheduler: Scheduler = None,
    scratch: Scratch = None,
    output: Output = "-",
    encoding: Encoding = None,
) -> None:
    """Parse text, giving one tree for each line.

    Example: treemt parse news.de --lang de --parser udpipe --model de.udpipe -o news.conllu
    """
    from treemt.cli.progress import counted
    from treemt.trees import write_trees

    parsing = Parsing(lang, parser, model, tokenized, constituency, max_length, no_cache)
    using = workers(threads, None, scheduler, scratch)
    if (pipeline := parsing.pipeline(scheme)) is None:
        raise typer.BadParameter("--lang needs a language, such as de")
    trees = counted(pipeline.parse_file(text, encoding=encoding, workers=using), "parsed", output)
    write_trees(trees, output, format=tree_format(format, output).value)
