"""The mapping rules of Bohnet and Seniv (2004): one rule for each kind of dependency edge, learned from a treebank."""

from .scheme import RuleScheme, learn

SCHEME = RuleScheme

__all__ = ["SCHEME", "RuleScheme", "learn"]
