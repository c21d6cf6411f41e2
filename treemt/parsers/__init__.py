"""From text to trees with Stanza, spaCy, UDPipe or a grammar. A parser's library is imported on use."""

from treemt.parsers.pipeline import Pipeline
from treemt.parsers.protocol import Parser, ParserName, ParserSettings
from treemt.parsers.tree_files import map_trees

__all__ = ["Parser", "ParserName", "ParserSettings", "Pipeline", "map_trees"]
