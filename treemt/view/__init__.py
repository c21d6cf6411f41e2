"""Pictures, as SVG and as text for a terminal. Nothing here needs a program or a font to be installed."""

from treemt.view.terminal import tree_text
from treemt.view.tree_picture import tree_svg, trees_svg

__all__ = ["tree_svg", "tree_text", "trees_svg"]
