"""From text to trees with Stanza, spaCy, UDPipe or a grammar. A parser's library is imported on use."""

from treemt.parsers.pipeline import Pipeline
from treemt.parsers.protocol import Parser, ParserSettings

__all__ = ["Parser", "ParserSettings", "Pipeline"]
