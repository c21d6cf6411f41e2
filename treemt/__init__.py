"""Syntax-first tree transduction. The API lives in the subpackages, which load only when imported."""

from treemt.errors import InputError, Location, TreemtError

__all__ = ["InputError", "Location", "TreemtError"]
