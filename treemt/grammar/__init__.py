"""Synchronous context-free grammars: the rule type, the grammar language, other formats, and tools."""

from treemt.grammar.checking import check_grammar
from treemt.grammar.deriving import filter_grammar, reverse_grammar
from treemt.grammar.grammar import Grammar
from treemt.grammar.loading import load_grammar, parse_grammar
from treemt.grammar.rules import Nonterminal, Rule
from treemt.grammar.sampling import sample_derivations
from treemt.grammar.writing import write_grammar

__all__ = [
    "Grammar",
    "Nonterminal",
    "Rule",
    "check_grammar",
    "filter_grammar",
    "load_grammar",
    "parse_grammar",
    "reverse_grammar",
    "sample_derivations",
    "write_grammar",
]
