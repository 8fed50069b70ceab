"""Trees in a Doc: how they are stored, and every way of reading them."""
