"""The pieces of any SVG picture. Text stays text, whatever characters it has."""

import re
import unicodedata
from collections.abc import Iterable
from html import escape

from rich.cells import cell_len

FONTS = "Helvetica, Arial, 'Liberation Sans', 'Noto Sans', 'Noto Sans CJK SC', sans-serif"

_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]")
_NARROW = frozenset("fijlrtI.,:;!'|()[]-/ \u00a0")
_WIDE = frozenset("mwMW@%—…")


def printable(text: str) -> str:
    """Control characters are illegal in XML, and would command a terminal."""
    return _UNPRINTABLE.sub("\ufffd", text)


def text_width(text: str, size: float) -> float:
    """A generous estimate, since the reader's font is not known."""
    return size * sum(map(_character_width, text))


def is_right_to_left(words: Iterable[str]) -> bool:
    directions = [unicodedata.bidirectional(character) for word in words for character in word]
    return directions.count("R") + directions.count("AL") > directions.count("L")


def text(content: str, x: float, y: float, size: float, colour: str) -> str:
    """Text centred on `x`, with its baseline at `y`."""
    attributes = f'x="{x:.1f}" y="{y:.1f}" font-size="{size}" fill="{colour}"'
    return f"<text {attributes}>{escape(printable(content))}</text>"


def document(elements: Iterable[str], width: float, height: float) -> str:
    """A whole picture, on white so that it can be read on a dark page too."""
    size = f'width="{width:.0f}" height="{height:.0f}"'
    opening = (
        f'<svg xmlns="http://www.w3.org/2000/svg" {size} viewBox="0 0 {width:.0f} {height:.0f}"'
        f' font-family="{FONTS}" text-anchor="middle">'
    )
    return "\n".join([opening, f'<rect {size} fill="white"/>', *elements, "</svg>"])


def _character_width(character: str) -> float:
    if (cells := cell_len(character)) != 1:
        return cells * 0.52
    if character in _NARROW:
        return 0.36
    return 0.95 if character in _WIDE else 0.74 if character.isupper() else 0.6
