"""Cut a sentence three ways: by its conjuncts, into chunks, and into lines for subtitles."""

import spacy_pad

nlp = spacy_pad.load()
doc = nlp("The harbor master checked the ropes and the sails of the old ferry.")

print(*spacy_pad.expand(doc), sep="\n")
print(*(f"[{span.label_} {span.text}]" for span in spacy_pad.chunks(doc)))
print(*spacy_pad.segments(doc, max_chars=32), sep="\n")
