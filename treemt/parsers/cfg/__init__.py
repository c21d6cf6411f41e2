"""Monolingual context-free grammars, and their most probable parses."""
