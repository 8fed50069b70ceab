"""Training neural parsers in torch. Needs the extra `spacy-pad[train]`."""
