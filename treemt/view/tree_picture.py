"""A tree as SVG: words on one line with their tags, square branches, and each function above its node."""

from collections.abc import Iterable, Iterator

from treemt.trees import Tree
from treemt.view import svg
from treemt.view.layout import Layout, Place, lay_out

_WORD_SIZE, _LABEL_SIZE, _TAG_SIZE, _FUNCTION_SIZE = 15, 13, 11, 10
_WORD_COLOUR, _LABEL_COLOUR, _FUNCTION_COLOUR, _LINE_COLOUR = "#111111", "#14508c", "#a04a12", "#8a929b"
_MARGIN, _GAP = 12, 10
_LEVEL_HEIGHT, _FUNCTION_HEIGHT, _WORD_HEIGHT = 34, 12, 20


def tree_svg(tree: Tree, *, keep_crossing: bool = False) -> str:
    """An SVG document. With `keep_crossing`, the words stand by position and branches cross as they must."""
    return trees_svg([tree], keep_crossing=keep_crossing)


def trees_svg(trees: Iterable[Tree], *, keep_crossing: bool = False) -> str:
    """One SVG document with the trees one below the other."""
    elements: list[str] = []
    width = height = 0.0
    for tree in trees:
        layout = lay_out(tree, _measure, keep_crossing)
        if svg.is_right_to_left(tree.words()):
            for place in layout.places:
                place.x = layout.width - place.x
        step = _LEVEL_HEIGHT + _FUNCTION_HEIGHT * any(place.node.function for place in layout.places)
        top = _MARGIN + _LABEL_SIZE + _FUNCTION_HEIGHT * bool(tree.function)
        bottom = height + top + layout.levels * step
        elements += [f'<g transform="translate({_MARGIN} {bottom:.0f})">', *_draw(layout, step), "</g>"]
        width, height = max(width, layout.width), bottom + _WORD_HEIGHT + _MARGIN
    return svg.document(elements, width + 2 * _MARGIN, height + _MARGIN / 2)


def _label_size(node: Tree) -> int:
    return _LABEL_SIZE if node.word is None else _TAG_SIZE


def _measure(node: Tree) -> float:
    texts = (node.word or "", _WORD_SIZE), (node.label, _label_size(node)), (node.function, _FUNCTION_SIZE)
    return _GAP + max(svg.text_width(text, size) for text, size in texts)


def _draw(layout: Layout, step: int) -> Iterator[str]:
    """The baseline of the tags is at 0, and phrases are above it."""
    lines = "".join(_branches(place, step) for place in layout.places if place.children)
    yield f'<path d="{lines}" fill="none" stroke="{_LINE_COLOUR}" stroke-linecap="square"/>'
    for place in layout.places:
        node, y = place.node, -place.level * step
        if node.function:
            yield svg.text(node.function, place.x, y - _LABEL_SIZE - 1, _FUNCTION_SIZE, _FUNCTION_COLOUR)
        if node.label:
            yield svg.text(node.label, place.x, y, _label_size(node), _LABEL_COLOUR)
        if node.word is not None:
            yield svg.text(node.word, place.x, _WORD_HEIGHT, _WORD_SIZE, _WORD_COLOUR)


def _branches(place: Place, step: int) -> str:
    top = -place.level * step + 4.5
    bar = top + 7
    stem, *drops = [round(each.x) + 0.5 for each in (place, *place.children)]  # Half pixels are sharp.
    path = f"M{stem} {top if place.node.label else top - _LABEL_SIZE - 5}V{bar}"
    path += f"M{min(stem, *drops)} {bar}H{max(stem, *drops)}"
    for x, child in zip(drops, place.children, strict=True):
        above = (
            _LABEL_SIZE + 1 + _FUNCTION_HEIGHT
            if child.node.function
            else _LABEL_SIZE * bool(child.node.label)
        )
        path += f"M{x} {bar}V{-child.level * step - above}"
    return path
