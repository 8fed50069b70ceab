"""The `spacy-pad` command: arguments and streams, and no logic of its own."""
