"""Tregex patterns: their syntax, and matching them against a tree."""

from .matching import Searcher
from .syntax import Pattern, parse_pattern

__all__ = ["Pattern", "Searcher", "parse_pattern"]
