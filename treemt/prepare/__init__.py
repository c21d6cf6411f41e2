"""From raw text to a model's tokens, and back: tokenising, casing and compounds."""

from treemt.prepare.preparing import Preparation, Preparer

__all__ = ["Preparation", "Preparer"]
