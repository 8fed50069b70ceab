"""Find who does what to whom with a Tregex pattern."""

import spacy_pad

nlp = spacy_pad.load()
matcher = spacy_pad.TreeMatcher(nlp.vocab)
matcher.add("EVENT", ["S < (NP=subject $++ (VP <# /^VB/=verb < NP=object))"])

doc = nlp("The captain checked the ropes. She said that the storm broke a mast.")
for match in matcher.finditer(doc):
    print(" | ".join(match.captures[name].text for name in ("subject", "verb", "object")))
