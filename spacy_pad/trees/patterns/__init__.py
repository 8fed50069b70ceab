"""Tregex patterns: their syntax, and matching them against a tree."""

from .matching import Searcher
from .parts import Pattern
from .syntax import parse_pattern

__all__ = ["Pattern", "Searcher", "parse_pattern"]
