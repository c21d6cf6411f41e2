"""The rule language: load a rule file, restructure trees with it, and see what each rule did."""

from treemt.rewrite.loading import load_rules, parse_rules
from treemt.rewrite.restructuring import Restructuring, Step
from treemt.rewrite.rules import RuleSet
from treemt.rewrite.spelling import spell_node
from treemt.rewrite.statements import Example, Rule

__all__ = ["Example", "Restructuring", "Rule", "RuleSet", "Step", "load_rules", "parse_rules", "spell_node"]
