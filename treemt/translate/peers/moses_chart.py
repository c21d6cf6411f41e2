"""Load the `moses.ini` of a hierarchical or string-to-tree model."""

from collections.abc import Mapping
from dataclasses import replace

from treemt.decode import Model
from treemt.decode.model import PASS_THROUGH, Dialect
from treemt.errors import InputError, Location
from treemt.grammar._moses import RuleScanner
from treemt.grammar._table import TableBuilder
from treemt.grammar.formats.moses import read_rule
from treemt.grammar.rules import ANY_LABEL, RULE_COUNT
from treemt.grammar.table import RuleTable, add_rule, finish_table
from treemt.text import split_tokens
from treemt.text.reading import read_blocks
from treemt.translate.peers.grammars import PeerGrammar, limit_translations, with_peer_grammars
from treemt.translate.peers.moses_features import MosesFeatures
from treemt.translate.peers.moses_ini import FeatureLine, MosesIni
from treemt.translate.written import WORDS

_SECTIONS = (
    "cube-pruning-pop-limit",
    "input-factors",
    "inputtype",
    "mapping",
    "max-chart-span",
    "non-terminals",
    "search-algorithm",
)
_TABLE = "PhraseDictionaryMemory"
_DEFAULT_SPAN = "10"


def load_moses_chart(ini: MosesIni, weights: Mapping[str, float] | None) -> Model:
    """A setting that treemt cannot honour is refused by name. `weights` override the file's own."""
    ini.allow(*_SECTIONS)
    features, tables = MosesFeatures(ini), [line for line in ini.features if line.kind == _TABLE]
    for line in ini.features:
        if line.kind == _TABLE:
            line.allow("path", "table-limit", input_factor="0", output_factor="0")
            features.add(line, ({name: 1.0} for name in _score_names(line)))
        else:
            features.add_shared(line)
    _check_structure(ini, tables)
    if (pop_limit := ini.number("cube-pruning-pop-limit", 1000)) < 1:
        raise ini.error("cube-pruning-pop-limit", "should be at least 1")
    model = Model(
        [],
        {**features.weights, **(weights or {})},
        "",
        features.language_models,
        {WORDS: 1},
        pass_through=(ANY_LABEL,),
        pass_through_features={ANY_LABEL: {PASS_THROUGH: 1, RULE_COUNT: 1}},
        pop_limit=pop_limit,
        dialect=Dialect(features.groups),
    )
    spans = [*ini.texts("max-chart-span"), *[_DEFAULT_SPAN] * len(tables)]
    if not all(span.isdecimal() and len(span) < 10 for span in spans):
        raise ini.error("max-chart-span", "should be a whole number for each table")
    grammars = []
    for line, span in zip(tables, spans, strict=False):
        table = limit_translations(
            _read_table(ini, line), model, line.number("table-limit", 20), with_gaps=True
        )
        grammars.append(PeerGrammar(table, int(span) or None, line.location))
    return with_peer_grammars(model, grammars)


def _check_structure(ini: MosesIni, tables: list[FeatureLine]) -> None:
    if not tables:
        raise InputError(f"no rule table is named; add a {_TABLE} line", Location(str(ini.path)))
    if ini.number("inputtype", 0) not in (0, 3):
        raise ini.error("inputtype", "is not supported, only 0 and 3, both read as plain text")
    for section, only in (("input-factors", "0"), ("non-terminals", ANY_LABEL)):
        if ini.texts(section) not in ([], [only]):
            raise ini.error(section, f"is not supported, only {only}")
    paths = [["0", *fields][-3:] for fields in map(split_tokens, ini.texts("mapping"))]
    if paths and paths != [[str(number), "T", str(number)] for number in range(len(tables))]:
        raise ini.error("mapping", "is not supported, only a path for each table, as in '0 T 0' and '1 T 1'")


def _score_names(line: FeatureLine) -> list[str]:
    if not line.weights:
        raise InputError(f"{line.name} has no weights", line.location)
    return [f"{line.name}_{column}" for column in range(len(line.weights))]


def _read_table(ini: MosesIni, line: FeatureLine) -> RuleTable:
    """Words stay escaped, as they are in the model's input and its language model."""
    path, names, builder = ini.file(line), _score_names(line), TableBuilder()

    def add_unusual(text: str, number: int) -> None:
        if not text.strip():
            return
        rule, on_trees = read_rule(text, where := Location(str(path), number), unescape=False)
        if on_trees:
            raise InputError("source labels need Moses's XML trees, which are not supported", where)
        if len(rule.features) != len(names):
            raise InputError(f"{line.name} has {len(names)} weights for {len(rule.features)} scores", where)
        features = {**dict(zip(names, rule.features.values(), strict=True)), RULE_COUNT: 1}
        add_rule(builder, replace(rule, features=features))

    scanner = RuleScanner(str(path), names, builder, add_unusual)
    for block in read_blocks(path):
        scanner.scan(block.encode())
    return finish_table(builder)
