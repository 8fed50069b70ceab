"""A BERT-like encoder with our adapters, in ONNX Runtime. Needs the extra `spacy-pad[large]`."""
