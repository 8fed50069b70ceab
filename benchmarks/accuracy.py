"""The accuracy of the head tables, the bundled weights and the default pipeline."""

import common
from common import print_table
from completeness import MISSING, VERBLESS, share_with

from spacy_pad import normalize
from spacy_pad.base.spelling import plain_marks
from spacy_pad.converters.converter import TrainingPair
from spacy_pad.converters.loading import load_converter
from spacy_pad.dependencies.conll import read_conll
from spacy_pad.dependencies.parser.training import attachment_scores
from spacy_pad.dependencies.projectivity import lift_arcs
from spacy_pad.dependencies.right_branching import reverse_transform, transform
from spacy_pad.dependencies.schemes import load_scheme, to_dependencies
from spacy_pad.training.corpus import craft_files
from spacy_pad.trees.tree import from_brackets

COMPLETENESS = "% of trees", "Lack a phrase: MASC", "MCTB", "Have a VP without a verb: MASC", "MCTB"


def published(folder, name, part="dev"):
    if name == "gum":
        return list(read_conll(folder / "gum" / f"{part}.conllu"))
    return [s for path in craft_files(folder / "craft", part, conll=True) for s in read_conll(path)]


def with_dependencies(folder):
    """The treebanks that publish dependencies, and their schemes. No step fetches GUM."""
    return {"craft": "spacy"} | ({"gum": "ud"} if (folder / "gum").is_dir() else {})


def schemes(folder):
    for name, scheme in with_dependencies(folder).items():
        ours = [sentence for sentence, _ in common.examples(folder, name, scheme)]
        yield scheme, name, *attachment_scores(published(folder, name), ours).values()
        bare = (normalize(tree) for tree, _ in common.treebank(folder, name))
        ours = [to_dependencies(tree, load_scheme(scheme)) for tree in bare]
        scores = attachment_scores(published(folder, name), ours)
        yield f"{scheme}, without function tags or traces", name, *scores.values()


def given_heads(folder):
    converter = load_converter()
    for name in with_dependencies(folder):
        examples = list(map(TrainingPair, published(folder, name), common.golds(folder, name)))
        yield f"{name}, published", converter.evaluate(examples).f1
    if "gum" in with_dependencies(folder):
        gold, test = common.golds(folder, "gum"), converter.bracketings(published(folder, "gum"))
        yield "gum, published, flat noun phrases", common.f1(gold, test, common.FLAT_NOUN_PHRASES)
    for scheme in ("collins", "spacy", "ud"):
        yield f"masc, {scheme}", converter.evaluate(common.examples(folder, "masc", scheme)).f1


def pipelines(folder, pipeline, models):
    settings = [
        ("default", None, {}),
        ("default, n_best=4", None, {"n_best": 4}),
        ("pipeline", pipeline, {}),
    ]
    settings += [("pipeline, n_best=16", pipeline, {"n_best": 16})]
    settings += [(f"pipeline, {model}", pipeline, {"model": model}) for model in models]
    for title, name, config in settings:
        nlp = common.whole_pipeline(name, **config)
        given = (common.pipeline_f1(nlp, folder, data) for data in ("masc", "mctb", "craft"))
        yield title, *given, common.raw_text_f1(nlp, folder)
    with_tags = common.pipeline_f1(common.whole_pipeline(None), folder, "masc", with_tags=True)
    yield "default, given the gold tags", with_tags, "", "", ""


def completeness(folder, names):
    def shares(trees):
        return [share_with(faults, own) for faults in (MISSING, VERBLESS) for own in trees]

    golds = [common.golds(folder, name) for name in ("masc", "mctb")]
    yield "The treebank", *shares([[from_brackets(*gold) for gold in own] for own in golds])
    for name in names:
        nlp = common.whole_pipeline(name)
        yield common.title(name), *shares([common.trees(nlp, own) for own in golds])


def typography(folder, pipeline):
    """How many trees change when the same parses get curly quotes, long dashes and ellipses."""
    shapes = {'"': "“", "'": "’", "--": "—", "...": "…"}

    def typeset(word):
        return shapes.get(word) or word.replace("'", "’")

    parses = common.parsed(common.syntax_pipeline(pipeline), common.golds(folder, "masc"))
    plain = [s._replace(words=list(map(plain_marks, s.words))) for s in parses]
    pairs = [(s, s._replace(words=list(map(typeset, s.words)))) for s in plain]
    sides = list(zip(*(pair for pair in pairs if pair[0] != pair[1])))
    for method in ("pad", "pcfg", "rules"):
        before, after = map(load_converter(method).bracketings, sides)
        yield method, len(sides[0]), sum(a.brackets != b.brackets for a, b in zip(before, after))


def round_trips(folder):
    for name in ("masc", *with_dependencies(folder)):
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
        ("Route", "MASC", "MCTB", "CRAFT", "MASC as raw text"),
        pipelines(args.treebanks, args.pipeline, args.model),
    )
    print_table(COMPLETENESS, completeness(args.treebanks, (None, args.pipeline)))
    print_table(
        ("Method", "Sentences with marks", "Changed"), typography(args.treebanks, args.pipeline)
    )
    print_table(
        ("Treebank", "Projective trees", "All arcs right", "Restored"), round_trips(args.treebanks)
    )
