"""Monolingual context-free grammars, and their most probable parses."""

from treemt.parsers.cfg.loading import load_cfg
from treemt.parsers.cfg.productions import ContextFreeGrammar
from treemt.parsers.cfg.viterbi import Parse, ViterbiParser

__all__ = ["ContextFreeGrammar", "Parse", "ViterbiParser", "load_cfg"]
