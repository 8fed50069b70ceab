"""The Penn Treebank's function tags, such as the SBJ of NP-SBJ: a tree's own, or predicted.

They are a function of the tree, and are computed when they are asked for. Nothing stores them.
"""

from .tagging import PREDICTED, TagRequest, function_tags, with_function_tags

__all__ = ["PREDICTED", "TagRequest", "function_tags", "with_function_tags"]
