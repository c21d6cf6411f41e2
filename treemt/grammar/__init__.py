"""Synchronous context-free grammars: the rule type, the grammar language, and `|||` files."""

from treemt.grammar.grammar import Grammar
from treemt.grammar.loading import load_grammar, parse_grammar
from treemt.grammar.rules import Bracket, Nonterminal, Rule
from treemt.grammar.writing import write_grammar

__all__ = ["Bracket", "Grammar", "Nonterminal", "Rule", "load_grammar", "parse_grammar", "write_grammar"]
