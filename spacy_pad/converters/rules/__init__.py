"""Trees with no treebank: Algorithm 3 of Xia and Palmer (2001). Algorithms 1 and 2 are tables."""

from .converter import RuleConverter, load_rules

__all__ = ["RuleConverter", "load_rules"]
