"""Every method on MASC dev: on gold Collins heads and after a pipeline, with relative speed."""

import common
from common import print_table, seconds

from spacy_pad.annotations.views import whole_doc
from spacy_pad.components.treebank_docs import to_doc
from spacy_pad.converters.converter import TrainingPair, bracketings
from spacy_pad.converters.loading import load_converter
from spacy_pad.converters.pcfg.model import PcfgModel
from spacy_pad.dependencies.conll import read_conll
from spacy_pad.dependencies.tokens import encode
from spacy_pad.trees.scoring import score


def converters():
    latent = load_converter("pcfg")
    plain = latent.symbols, latent.keys, latent.word_tags, latent.plain, latent.plain
    yield "pad", load_converter(), "97.7 F1"
    yield "pcfg, plain", PcfgModel(*plain, prune_medial=False), "89.2 F1"
    yield "pcfg, pruned", PcfgModel(*plain, prune_medial=True), "90.0 F1"
    yield "pcfg, latent", latent, "96.1 F1"
    yield "rules", load_converter("rules"), "88.7 P, 86.2 R"
    yield "xbar", load_converter("xbar"), "32.8 P, 81.3 R"
    yield "flat", load_converter("flat"), "91.5 P, 54.2 R"


def figures(gold, test):
    """Labelled precision, recall and F1, then unlabelled."""
    pairs = list(zip(gold, test, strict=True))
    summaries = [score(pairs, labelled=labelled).summary() for labelled in (True, False)]
    return [" / ".join(f"{s[key]:.1f}" for key in ("precision", "recall", "f1")) for s in summaries]


def rows(folder, pipeline):
    gold, nlp = common.golds(folder, "masc"), common.syntax_pipeline(pipeline)
    collins, predicted = (
        [s for s, _ in common.examples(folder, "masc", "collins")],
        common.parsed(nlp, gold),
    )
    plain = common.syntax_pipeline(pipeline)

    def base():
        return seconds(lambda d: list(plain.pipe(d)), 1, lambda: [common.fresh_docs(plain, gold)])

    def relative(job):
        """Timed between two runs of the pipeline, as the machine's speed drifts."""
        before, time, after = base(), seconds(job, 1), base()
        return time / min(before, after)

    for name, converter, paper in converters():
        on_gold = figures(gold, converter.bracketings(collins))
        batch, results = encode(predicted), []
        time = relative(lambda c=converter, b=batch, r=results: r.append(c.convert(b)))
        yield (
            name,
            *on_gold,
            figures(gold, bracketings(predicted, results[0]))[0],
            time,
            paper,
        )

    def route(name, nlp, docs):
        nlp(docs[0].copy())  # loads the kernels
        time = relative(lambda: list(nlp.pipe(docs)))
        return name, "", "", figures(gold, map(whole_doc, docs))[0], time, ""

    for method in ("pad", "pcfg"):
        nlp.add_pipe("pad", config={"method": method, "n_best": 16})
        yield route(f"{method}, n_best=16, with the pipeline", nlp, common.fresh_docs(nlp, gold))
        nlp.remove_pipe("pad")
    for tags, sentences in (("gold", collins), ("the pipeline's", predicted)):
        for beam, n_best in ((1, 1), (8, 1), (8, 16)):
            fast = nlp.__class__()
            fast.add_pipe("pad_parser", config={"beam": beam})
            fast.add_pipe("pad", config={"n_best": n_best})
            name = f"pad_parser (beam {beam}) and pad (n_best={n_best}), on {tags} tags"
            yield route(name, fast, [to_doc(fast, sentence) for sentence in sentences])


def universal(folder):
    sentences = [s._replace(tags=s.pos) for s in read_conll(folder / "gum" / "dev.conllu")]
    examples = list(map(TrainingPair, sentences, common.golds(folder, "gum")))
    test = load_converter("rules", "universal").bracketings(sentences)
    yield "universal", *figures([gold for _, gold in examples], test)


if __name__ == "__main__":
    args = common.arguments(__doc__).parse_args()
    header = "Method", "Gold heads", "Unlabelled", "Predicted heads", "Time", "Paper"
    print_table(header, rows(args.treebanks, args.pipeline))
    print_table(("Tables", "GUM dev, gold heads", "Unlabelled"), universal(args.treebanks))
