"""The accuracy of the head tables, the bundled weights and the embedded pipeline."""

import common
from common import print_table

from spacy_pad.converters.converter import Example
from spacy_pad.converters.loading import load_converter
from spacy_pad.dependencies.conll import read_conll
from spacy_pad.dependencies.parser.training import attachment_scores
from spacy_pad.dependencies.projectivity import lift_arcs
from spacy_pad.dependencies.right_branching import reverse_transform, transform
from spacy_pad.training.corpus import craft_files


def published(folder, name, part="dev"):
    if name == "gum":
        return list(read_conll(folder / "gum" / f"{part}.conllu"))
    return [s for path in craft_files(folder / "craft", part, conll=True) for s in read_conll(path)]


def schemes(folder):
    for scheme, name in (("spacy", "craft"), ("ud", "gum")):
        ours = [sentence for sentence, _ in common.examples(folder, name, scheme)]
        yield scheme, name, *attachment_scores(published(folder, name), ours).values()


def given_heads(folder):
    converter = load_converter()
    for name in ("craft", "gum"):
        examples = list(map(Example, published(folder, name), common.golds(folder, name)))
        yield f"{name}, published", converter.evaluate(examples).f1
    gold, test = common.golds(folder, "gum"), converter.bracketings(published(folder, "gum"))
    yield "gum, published, flat noun phrases", common.f1(gold, test, common.FLAT_NOUN_PHRASES)
    for scheme in ("collins", "spacy", "ud"):
        yield f"masc, {scheme}", converter.evaluate(common.examples(folder, "masc", scheme)).f1


def pipelines(folder, pipeline, models):
    settings = [("embedded", None, {}), ("pipeline", pipeline, {})]
    settings += [("pipeline, n_best=16", pipeline, {"n_best": 16})]
    settings += [(f"pipeline, {model}", pipeline, {"model": model}) for model in models]
    for title, name, config in settings:
        nlp = common.syntax_pipeline(name)
        nlp.add_pipe("pad", config=config)
        yield title, *(common.pipeline_f1(nlp, folder, data) for data in ("masc", "mctb", "craft"))


def round_trips(folder):
    for name in ("masc", "craft", "gum"):
        sentences = [
            sentence
            for part in ("train", "dev")
            for sentence in (
                [s for s, _ in common.examples(folder, name, "spacy", part)]
                if name == "masc"
                else published(folder, name, part)
            )
            if lift_arcs(sentence.heads) == sentence.heads
        ]
        marked = list(map(transform, sentences))
        rightward = sum(all(head < i for i, head in enumerate(s.heads)) for s in marked)
        same = sum(reverse_transform(m) == s for m, s in zip(marked, sentences))
        yield name, len(sentences), rightward, same


if __name__ == "__main__":
    parser = common.arguments(__doc__)
    parser.add_argument("--model", action="append", default=[], help="also score this model")
    args = parser.parse_args()
    print_table(("Scheme", "Against", "UAS", "LAS"), schemes(args.treebanks))
    print_table(("Heads", "F1"), given_heads(args.treebanks))
    print_table(
        ("Route", "MASC", "MCTB", "CRAFT"), pipelines(args.treebanks, args.pipeline, args.model)
    )
    print_table(
        ("Treebank", "Projective trees", "All arcs right", "Restored"), round_trips(args.treebanks)
    )
