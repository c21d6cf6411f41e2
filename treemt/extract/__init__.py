"""Learn synchronous rules from a word-aligned bitext."""

from treemt.extract.extraction import extract
from treemt.extract.settings import ExtractSettings

__all__ = ["ExtractSettings", "extract"]
