"""Print the smallest noun phrases and the largest verb phrases of a text, with their heads."""

import spacy_pad

nlp = spacy_pad.load()
doc = nlp("The old ferry crosses the river at dawn. Two children on the bank wave to the pilot.")

for label, keep in (("NP", "innermost"), ("VP", "outermost")):
    for phrase in spacy_pad.phrases(doc, label, keep=keep):
        print(f"{phrase.label_}: {phrase.text} (head: {spacy_pad.head(phrase)})")
