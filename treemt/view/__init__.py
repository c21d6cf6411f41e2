"""Pictures, as SVG, terminal text, DOT and LaTeX. Nothing here needs a program or a font to be installed."""

from treemt.view.alignment_grid import alignment_picture
from treemt.view.chart_picture import chart_picture
from treemt.view.pairs import derivation_picture, pair_picture, restructuring_picture
from treemt.view.picture import Picture
from treemt.view.terminal import tree_text
from treemt.view.tree_picture import tree_svg

__all__ = [
    "Picture",
    "alignment_picture",
    "chart_picture",
    "derivation_picture",
    "pair_picture",
    "restructuring_picture",
    "tree_svg",
    "tree_text",
]
