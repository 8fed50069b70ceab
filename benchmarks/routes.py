"""Ways to get trees in a whole pipeline, which keeps its lemmas and entities."""

from functools import partial
from itertools import product, starmap

import common
import spacy
from common import print_table

from spacy_pad import replace_parser
from spacy_pad.annotations.views import whole_doc
from spacy_pad.trees.scoring import percent

# What each route does to the pipeline, and its settings for `pad`.
ROUTES = {
    "pad": (lambda nlp: None, {}),
    'pad with parser="small"': (lambda nlp: None, {"parser": "small"}),
    "pad_heads in place of the parser": (lambda nlp: nlp.replace_pipe("parser", "pad_heads"), {}),
    "replace_parser": (replace_parser, {}),
}


def build(pipeline, change, config):
    change(nlp := spacy.load(pipeline))
    nlp.add_pipe("pad", config=config)
    return nlp


def entities(docs):
    return {(i, x.start_char, x.end_char, x.label) for i, doc in enumerate(docs) for x in doc.ents}


def lemmas(docs):
    return {(i, token.idx, token.lemma_.lower()) for i, doc in enumerate(docs) for token in doc}


def share_with_crossed_chunk(docs):
    """The percentage of Docs in which a phrase crosses a noun chunk."""

    def cross(a, b):
        return a.start < b.start < a.end < b.end or b.start < a.start < b.end < a.end

    pairs = (product(doc.noun_chunks, whole_doc(doc).brackets) for doc in docs)
    return percent(sum(any(starmap(cross, own)) for own in pairs), len(docs))


def to_docs(nlp, texts):
    return list(nlp.pipe(texts))


def routes(folder, pipeline):
    texts = common.texts(folder)
    unchanged = spacy.load(pipeline)
    plain = to_docs(unchanged, texts)
    for title, route in ROUTES.items():
        nlp = build(pipeline, *route)
        docs = to_docs(nlp, texts)
        yield (
            title,
            *(common.pipeline_f1(nlp, folder, name) for name in ("masc", "mctb")),
            common.f1(common.golds(folder, "masc"), map(whole_doc, docs)),
            share_with_crossed_chunk(docs),
            *(percent(len(own(plain) - own(docs)), len(own(plain))) for own in (lemmas, entities)),
            common.ratio(partial(to_docs, nlp, texts), partial(to_docs, unchanged, texts), 7),
        )


if __name__ == "__main__":
    args = common.arguments(__doc__).parse_args()
    scores = "MASC", "MCTB", "MASC as raw text"
    shares = "% with a crossed noun chunk", "% of lemmas changed", "% of entities changed"
    print_table(("Route", *scores, *shares, "Time"), routes(args.treebanks, args.pipeline))
