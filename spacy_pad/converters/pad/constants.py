"""What a PAD model's trees depend on besides its weights. A model's file holds these values."""

from typing import NamedTuple


class Constants(NamedTuple):
    """New models get these defaults, which were tuned on MASC dev."""

    language: str = "xx"  # spaCy's code for an unknown one
    # How tokens are read: with plain quotes and dashes, and as `Skeleton` describes.
    plain_marks: bool = True
    normalizes: bool = True
    joins_hyphens: bool = True
    joins_code: bool = True  # whether a code span that a tokenizer has split is one noun
    # After a neural parser: the weight of its log-odds beside the model's own scores, the log-odds
    # of a phrase that it does not list, and the beam.
    span_weight: float = 1.0
    unlisted_log_odds: float = -6.0
    span_beam: float = 6.0
    only_listed: bool = True  # whether unlisted phrases are tried only as a second choice
    splice_cost: float = 0.5  # of splicing a phrasal word's subtree into its governor's phrase
    # With n_best
    tree_weight: float = 1.0  # of a tree's score, beside a neural parser's score for its heads
    candidate_weight: float = 0.18  # turns the sum of those two into a log-probability
    next_best_weight: float = 0.5  # does the same for the score that a next best tree loses
