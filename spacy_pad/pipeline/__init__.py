"""The floor that knows spaCy: components, extensions, corpus readers and the scorer."""
