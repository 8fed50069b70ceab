"""PAD: the dependency-constrained CKY of Kong, Rush and Smith (2015), and its training."""
