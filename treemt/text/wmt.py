"""Read WMT test sets: the SGML of NIST's mteval, and the XML that followed it."""

import re
from collections.abc import Iterable
from itertools import chain
from typing import Literal

from treemt.errors import InputError, Location
from treemt.text.markup import XmlParser, as_line, unescape

Side = Literal["source", "reference", "hypothesis"]

_XML_SIDES: dict[str, Side] = {"src": "source", "ref": "reference", "hyp": "hypothesis"}
_SGML_SIDES: dict[str, Side] = {"srcset": "source", "refset": "reference", "tstset": "hypothesis"}
_SGML_TAG = re.compile(r"<(/?)(srcset|refset|tstset|doc|seg)(\s[^<>]*|/)?>", re.IGNORECASE)
_SGML_ATTRIBUTE = re.compile(r"""\b(\w+)\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s/]+))""")


class SegmentTable:
    """The versions of each side, by translator or system, lined up by document and segment."""

    def __init__(self) -> None:
        self.sides: dict[Side, dict[str, dict[tuple[str, str], str]]] = {}
        self._places: dict[tuple[str, str], None] = {}

    def add(self, side: Side, name: str, place: tuple[str, str], text: str, where: Location) -> None:
        version = self.sides.setdefault(side, {}).setdefault(name, {})
        if place in version:
            raise InputError(f"segment {place[1]} of this document is given twice", where)
        version[place] = as_line(text)
        self._places[place] = None

    def versions(self, side: Side) -> dict[str, list[str]]:
        """A segment that a version lacks is an empty line."""
        return {
            name: [version.get(place, "") for place in self._places]
            for name, version in self.sides.get(side, {}).items()
        }


def read_wmt_xml(blocks: Iterable[str], path: str) -> SegmentTable:
    reader = _XmlReader(path)
    for block in chain(blocks, [""]):
        reader.parser.feed(block)
    return reader.table


class _XmlReader:
    def __init__(self, path: str) -> None:
        self.table = SegmentTable()
        self._pieces: list[str] = []
        self.parser = XmlParser(path, self._open, self._close, self._pieces.append)
        self._version: tuple[Side, str] | None = None
        self._documents = self._segments = 0
        self._segment = ""

    def _open(self, element: str, attributes: dict[str, str]) -> None:
        if element == "doc":
            self._documents += 1
        elif element in _XML_SIDES:
            self._version = _XML_SIDES[element], attributes.get("translator") or attributes.get("system", "")
            self._segments = 0
        elif element == "seg":
            self._segments += 1
            self._segment = attributes.get("id", str(self._segments))
            self._pieces.clear()

    def _close(self, element: str) -> None:
        if element in _XML_SIDES:
            self._version = None
        elif element == "seg" and self._version:
            place = str(self._documents), self._segment
            self.table.add(*self._version, place, "".join(self._pieces), self.parser.here())


def read_sgml(text: str, path: str) -> SegmentTable:
    """Only the tags of the format count as tags: these files leave `&` and `<` bare."""
    table = SegmentTable()
    side: Side | None = None
    set_name = name = document = ""
    segment: tuple[str, int, Location] | None = None
    line, counted_to, segments = 1, 0, 0
    for tag in _SGML_TAG.finditer(text):
        line, counted_to = line + text.count("\n", counted_to, tag.start()), tag.start()
        element, inside = tag[1] + tag[2].lower(), tag[3] or ""
        values = {key.lower(): "".join(value) for key, *value in _SGML_ATTRIBUTE.findall(inside)}
        if segment and element != "/seg":
            raise InputError("this <seg> has no </seg>", segment[2])
        if element.lstrip("/") in _SGML_SIDES:
            side, set_name = _SGML_SIDES.get(element), values.get("refid") or values.get("sysid", "")
        elif element == "doc":
            name, document, segments = values.get("sysid", set_name), values.get("docid", str(line)), 0
        elif element == "seg":
            segments += 1
            segment = values.get("id", str(segments)), tag.end(), Location(path, line)
        if segment and side and (element == "/seg" or inside.endswith("/")):
            (number, start, where), segment = segment, None
            table.add(side, name, (document, number), unescape(text[start : tag.start()]), where)
    if side or segment:
        raise InputError("the file stops before the end of its set; it was cut short", Location(path, line))
    return table
