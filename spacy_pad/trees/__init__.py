"""Phrase-structure trees: the type, bracket files, scoring, drawing and patterns."""
