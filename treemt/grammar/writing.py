"""Write grammars as text."""

from treemt.grammar._hiero import escape
from treemt.grammar._writer import HieroWriter
from treemt.grammar.grammar import Grammar
from treemt.text import Source, open_output

_RULES_AT_ONCE = 10_000


def write_grammar(grammar: Grammar, destination: Source = "-") -> None:
    """Write the rules as Hiero-style `|||` lines, which cdec reads too."""
    table = grammar.table
    source, target = (
        [escape(word).encode() for word in words] for words in (table.source_words, table.target_words)
    )
    writer = HieroWriter(table, source, target)
    with open_output(destination) as output:
        for start in range(0, len(table), _RULES_AT_ONCE):
            output.write(writer.lines(start, min(len(table), start + _RULES_AT_ONCE)))
