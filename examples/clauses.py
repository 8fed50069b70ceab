"""Split sentences into their coordinated clauses, and list the subordinate clauses of each."""

import spacy_pad

nlp = spacy_pad.load()
doc = nlp("The wind dropped and the crew knew that they were late. We stayed because it rained.")

for sentence in spacy_pad.clauses(doc, keep="outermost"):
    for clause in spacy_pad.conjuncts(sentence) or [sentence]:
        print(clause.text)
        for subordinate in spacy_pad.phrases(clause, "SBAR"):
            print("  subordinate:", subordinate.text)
