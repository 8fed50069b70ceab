"""Data augmentation: the kinds of sentence and parse that treebanks have too few of."""
