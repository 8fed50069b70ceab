"""The spaCy components, and the pipelines that are made of them."""
