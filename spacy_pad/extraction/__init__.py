"""What is extracted from trees: phrases, conjuncts, pieces of text and matches."""
