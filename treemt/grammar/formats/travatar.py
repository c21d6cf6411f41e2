"""Travatar's rules: `vp ( v ( "misses" ) x0:np ) ||| "manque" x0 ||| features ||| counts ||| links`.

A side without a tree is written `"a" x0:X @ X`. Links count words only.
"""

import re

from treemt.errors import InputError, Location
from treemt.grammar.formats import fields
from treemt.grammar.rules import ANY_LABEL, Nonterminal, Rule, Symbol

_GAP = re.compile(r"x([0-9]{1,9})(?::(.+))?")


def read_rule(line: str, where: Location) -> tuple[Rule, bool]:
    source, target, features, counts, links, *_ = fields.split_fields(line, 5, where)
    if flat := source[-2:-1] == ["@"]:
        source = [source[-1], "(", *source[:-2], ")"]
    fragment = fields.Fragment(where)
    for token, following in zip(source, [*source[1:], ""], strict=False):
        if following == "(":
            fragment.open(token)
        elif token == ")":
            fragment.close()
        elif token != "(":
            fragment.add(_symbol(token, {}, where))
    lhs, brackets = fragment.finish()
    if "|COL|" in target:
        raise InputError("rules with several target factors (|COL|) are not supported", where)
    if target[-2:-1] == ["@"]:
        if target[-1] not in (lhs, ANY_LABEL):
            raise InputError(f"a rule has one label, not both {lhs} and {target[-1]}", where)
        target = target[:-2]
    labels = {gap.link: gap.label for gap in fragment.gaps}
    symbols = tuple(_symbol(token, labels, where) for token in target)
    words = fields.word_positions(fragment.symbols), fields.word_positions(symbols)
    try:
        pairs = tuple((words[0][i], words[1][j]) for i, j in fields.read_links(links, where))
    except IndexError:
        raise InputError("a link lies beyond the words of the rule", where) from None
    count = fields.read_count(counts[0], where) if counts else 0
    scores = fields.read_features(features, where)
    return Rule(lhs, tuple(fragment.symbols), symbols, scores, pairs, where, count, brackets), not flat


def spell_rule(rule: Rule, *, as_tree: bool) -> str:
    if as_tree:
        source = fields.spell_fragment(rule, _spell, lambda label: f"{label} (", " )")
        target = [
            _spell(symbol) if isinstance(symbol, str) else f"x{symbol.link - 1}" for symbol in rule.target
        ]
    else:
        source, target = ([*map(_spell, side), "@", rule.lhs] for side in (rule.source, rule.target))
    words = fields.word_positions(rule.source), fields.word_positions(rule.target)
    links = fields.spell_links((words[0].index(i), words[1].index(j)) for i, j in rule.word_links)
    extras = [[str(rule.count)] if rule.count else [], links] if rule.count or links else []
    return fields.join_fields(source, target, fields.spell_features(rule), *extras)


def _symbol(token: str, labels: dict[int, str], where: Location) -> Symbol:
    if len(token) > 2 and token[0] == token[-1] == '"':
        return token[1:-1]
    if not (gap := _GAP.fullmatch(token)):
        raise InputError(f'expected a "word" or a nonterminal such as x0:np, not {token}', where)
    link, label = int(gap[1]) + 1, gap[2] or ANY_LABEL
    return Nonterminal(labels.get(link, label) if label == ANY_LABEL else label, link)


def _spell(symbol: Symbol) -> str:
    return f'"{symbol}"' if isinstance(symbol, str) else f"x{symbol.link - 1}:{symbol.label}"
