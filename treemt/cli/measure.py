"""`treemt rules eval` and `treemt rules learn`"""

import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

import typer

from treemt.cli.options import Encoding, Output, Report, ReportFormat, Scheme, SchemeOption, Threads
from treemt.cli.reorder import Rules

if TYPE_CHECKING:
    from treemt.text.links import Link
    from treemt.trees import Tree

Trees = Annotated[str, typer.Option(metavar="FILE", help="Source trees.")]
Alignments = Annotated[
    str | None, typer.Option(metavar="FILE", help="Their word links, source position first.")
]
Target = Annotated[
    str | None, typer.Option(metavar="TEXT", help="Or their tokenised translations, to be linked here.")
]
MoreText = Annotated[
    tuple[str, str] | None, typer.Option(metavar="SRC TGT", help="More pairs to learn those links from.")
]


def evaluate(
    rules: Rules,
    trees: Trees,
    alignments: Alignments = None,
    target: Target = None,
    more_text: MoreText = None,
    format: ReportFormat = Report.TEXT,
    worst: Annotated[int, typer.Option(min=0, help="How many of each rule's worst sentences to show.")] = 2,
    scheme: SchemeOption = Scheme.AUTO,
    threads: Threads = 1,
    output: Output = "-",
    encoding: Encoding = None,
) -> None:
    """Measure what the rules, and each of them, do to word order.

    \b
    Example: treemt rules eval de-en/collins --trees dev.conllu --alignments dev.align
    """
    from treemt.rewrite import evaluate_rules, load_rules
    from treemt.text import write_lines
    from treemt.view.evaluation import evaluation_report

    sentences = _Inputs(trees, alignments, target, more_text, scheme, encoding).linked_trees(threads, output)
    result = evaluate_rules(load_rules(rules), sentences, worst=worst)
    as_json = format is Report.JSON
    write_lines(
        [json.dumps(result.to_json(), ensure_ascii=False) if as_json else evaluation_report(result)], output
    )


def learn(
    trees: Trees,
    alignments: Alignments = None,
    target: Target = None,
    more_text: MoreText = None,
    rules: Annotated[
        str | None, typer.Option("--rules", metavar="RULES", help="Written rules to build on.")
    ] = None,
    max_rules: Annotated[int, typer.Option(min=1, help="Stop after this many rules.")] = 200,
    min_gain: Annotated[
        int | None, typer.Option(min=1, help="Crossings that a rule must remove; by default 1 in 10,000.")
    ] = None,
    confidence: Annotated[
        float, typer.Option(min=0, help="Standard deviations by which a rule must help more than hurt.")
    ] = 3.0,
    scheme: SchemeOption = Scheme.AUTO,
    threads: Threads = 1,
    output: Output = "-",
    encoding: Encoding = None,
) -> None:
    """Learn a readable rule file that removes crossing word links.

    \b
    Example: treemt rules learn --trees train.conllu --alignments train.align -o learned.rules
    """
    from treemt.rewrite import learn_rules
    from treemt.text import open_output

    sentences = _Inputs(trees, alignments, target, more_text, scheme, encoding).linked_trees(threads, output)
    with open_output(output) as file:
        file.write(
            learn_rules(sentences, rules=rules, max_rules=max_rules, min_gain=min_gain, confidence=confidence)
        )


@dataclass(frozen=True)
class _Inputs:
    trees: str
    alignments: str | None
    target: str | None
    more_text: tuple[str, str] | None
    scheme: Scheme
    encoding: str | None

    def linked_trees(self, threads: int, output: str) -> Iterable[tuple["Tree", list["Link"]]]:
        from treemt.cli.progress import counted
        from treemt.rewrite import read_linked_trees

        pairs: Iterable[tuple[Tree, list[Link]]]
        if self.target is not None and self.alignments is None:
            pairs = self._link_to(self.target, threads)
        elif self.alignments is not None and self.target is None and self.more_text is None:
            pairs = read_linked_trees(
                self.trees, self.alignments, encoding=self.encoding, scheme=self.scheme.value
            )
        else:
            raise typer.BadParameter("give either --alignments, or --target and perhaps --more-text")
        return counted(pairs, "read", output)

    def _link_to(self, target: str, threads: int) -> Iterator[tuple["Tree", list["Link"]]]:
        from treemt.align.neutral import neutral_linked_trees
        from treemt.cli.progress import progress_bar
        from treemt.text import load_bitext, source_name
        from treemt.text.corpus import Corpus
        from treemt.trees import read_trees
        from treemt.workers import Workers

        with progress_bar() as progress:
            return neutral_linked_trees(
                read_trees(self.trees, encoding=self.encoding, scheme=self.scheme.value),
                Corpus.read(target, self.encoding),
                name=source_name(self.trees),
                more=load_bitext(*self.more_text, encoding=self.encoding) if self.more_text else None,
                workers=Workers(threads),
                progress=progress,
            )
