"""Small random language models and grammars, with slow and obvious ways to score them."""

from functools import cache
from itertools import product

from treemt.grammar import Nonterminal, Rule

TARGET_WORDS = ["A", "B", "C", "D"]
LABELS = ["S", "X", "Y"]


class PlainLm:
    """A back-off model in a dict. Like a pruned one, it may lack parts of its n-grams."""

    def __init__(self, random, order):
        self.order = order
        words = TARGET_WORDS[:-1]
        self.entries = {}
        for length in range(1, order + 1):
            for ngram in product(["<s>", "<unk>", *words, "</s>"], repeat=length):
                possible = "<s>" not in ngram[1:] and "</s>" not in ngram[:-1]
                if possible and (length == 1 or random.random() < 0.9 / length):
                    backoff = random.choice([0, random.randint(-16, 4) / 16]) if length < order else 0
                    self.entries[ngram] = (random.randint(-48, -1) / 16, backoff)

    def write(self, path):
        sections = [[ngram for ngram in self.entries if len(ngram) == n + 1] for n in range(self.order)]
        lines = ["\\data\\", *(f"ngram {n}={len(section)}" for n, section in enumerate(sections, 1))]
        for n, section in enumerate(sections, 1):
            lines += ["", f"\\{n}-grams:"]
            lines += ["{}\t{ngram}\t{}".format(*self.entries[g], ngram=" ".join(g)) for g in section]
        path.write_text("\n".join([*lines, "", "\\end\\", ""]))
        return path

    def score(self, words):
        padded = ("<s>", *(word if (word,) in self.entries else "<unk>" for word in words), "</s>")
        return sum(self._ngram(padded[max(0, end - self.order) : end]) for end in range(2, len(padded) + 1))

    def _ngram(self, ngram):
        if ngram in self.entries:
            return self.entries[ngram][0]
        return self.entries.get(ngram[:-1], (0, 0))[1] + self._ngram(ngram[1:])


def random_rules(random):
    """Up to three gaps, mixed with words; unary rules and empty targets too."""
    rules = [_rule(random, random.choice(LABELS), [word]) for word in "ab"]
    rules.append(_rule(random, "S", [Nonterminal(rules[0].lhs, 1), Nonterminal(rules[1].lhs, 2)]))
    for _ in range(random.randint(3, 7)):
        lhs = random.choice(LABELS)
        source = [
            Nonterminal(random.choice(LABELS), link) if random.random() < 0.65 else random.choice("ab")
            for link in range(1, random.choice([2, 2, 3, 3, 4]))
        ]
        if len(source) > 1 or isinstance(source[0], str) or source[0].label > lhs:  # No unary cycles.
            rules.append(_rule(random, lhs, source))
    return rules


def _rule(random, lhs, source):
    target = [symbol for symbol in source if isinstance(symbol, Nonterminal)]
    target += random.choices(TARGET_WORDS, k=random.choice([0, 1, 1, 2, 3]))
    random.shuffle(target)
    return Rule(lhs, tuple(source), tuple(target), {"f": random.randint(-999, 0) / 256, "g": 1.0})


def all_derivations(rules, words, goal, applies=lambda rule, start, end: True):
    """Every derivation, as (target words, the (rule, span) pairs that it uses)."""

    @cache
    def derive(label, start, end):
        found = []
        for rule in rules:
            if rule.lhs == label and applies(rule, start, end):
                for fillers in match(rule.source, start, end):
                    target, used = (), ((rule, (start, end)),)
                    for symbol in rule.target:
                        target += (symbol,) if isinstance(symbol, str) else fillers[symbol][0]
                        used += () if isinstance(symbol, str) else fillers[symbol][1]
                    found.append((target, used))
        return found

    def match(symbols, start, end):
        if not symbols or end - start < len(symbols):
            return [{}] if not symbols and start == end else []
        first, rest = symbols[0], symbols[1:]
        if isinstance(first, str):
            return match(rest, start + 1, end) if words[start] == first else []
        return [
            {first: filler, **others}
            for split in range(start + 1, end - len(rest) + 1)
            for others in match(rest, split, end)
            for filler in derive(first.label, start, split)
        ]

    return derive(goal, 0, len(words))
