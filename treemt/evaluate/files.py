"""Read translations and their references, checked against each other."""

from collections.abc import Sequence

from treemt.text import Source, source_name
from treemt.text.bitexts import read_references, read_segments
from treemt.text.parallel import check_same_lines
from treemt.text.tokens import checked_lines


def read_test_set(
    translations: Sequence[Source],
    references: Sequence[Source],
    *,
    system: str | None = None,
    languages: tuple[str, str] | None = None,
    encoding: str | None = None,
) -> tuple[list[list[str]], list[list[str]]]:
    """The lines of each translation, and of each reference. `system` picks from a WMT file with several."""
    given = read_references(references, languages=languages, encoding=encoding)
    systems = []
    for path in translations:
        segments = read_segments(path, "hypothesis", name=system, languages=languages, encoding=encoding)
        systems.append(lines := list(checked_lines(segments, source_name(path))))
        check_same_lines(lines, given[0], (source_name(path), source_name(references[0])))
    return systems, given
