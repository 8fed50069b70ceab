"""Find what the Penn Treebank never has: a word without its phrase, and a VP without a verb."""

from spacy_pad import TreeMatcher

NOUN, ADJECTIVE, VERBAL = "NN|NNS|NNP|NNPS|PRP|CD", "JJ|JJR|JJS", "/^(VB.*|MD|TO|VP)$/"
# In a clause, or beside a verb, words come in phrases. Coordinated words may share one.
AMONG_PHRASES = f"[> S|SQ|SINV | > (VP < {VERBAL} !< CC)]"
# Each pattern is named for the phrase that is missing.
MISSING = {
    "PP": ["IN|TO $. NP > S|SQ|SINV|VP", "IN|TO $. NP $, NP > NP"],
    "NP": [f"{NOUN} {AMONG_PHRASES}", f"{NOUN} >- PP $, IN|TO"],
    "ADJP": [f"{ADJECTIVE} {AMONG_PHRASES}"],
    "VP": ["/^VB/ > S"],
    "S": ["VP <, VBD|VBZ|VBP|MD > NP|PP"],
}
VERBLESS = {"VP": [f"VP <, {NOUN}|{ADJECTIVE} !< {VERBAL}"]}


def share_with(faults, trees):
    """The percentage of the trees that match any of the patterns in `faults`."""
    matcher = TreeMatcher()
    for name, patterns in faults.items():
        matcher.add(name, patterns)
    return 100 * sum(bool(matcher(tree)) for tree in trees) / len(trees)
