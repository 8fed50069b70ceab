"""Dependency trees: CoNLL files, head rules, projectivity and a fast parser."""
