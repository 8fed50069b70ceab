"""Fetch the public treebanks that the bundled weights learn from and are scored on."""
