"""A small encoder that needs no download: bidirectional LSTMs over word pieces."""
