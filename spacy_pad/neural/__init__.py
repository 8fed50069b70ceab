"""Neural parsers: an encoder gives each word a vector, and heads turn those into a parse."""
