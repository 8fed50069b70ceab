"""The shift-reduce parser for right-branching trees."""
