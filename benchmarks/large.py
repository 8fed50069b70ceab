"""Accuracy, speed and memory of `large`, on one core. Needs the extra `train`."""

import tempfile
from itertools import pairwise

import common
import torch
import transformers
from accuracy import COMPLETENESS, completeness
from common import print_table, python, ratio, seconds
from spacy.tokens import Doc
from spacy.util import minibatch

from spacy_pad.annotations.views import whole_doc
from spacy_pad.base.bundled import ENCODER
from spacy_pad.training.neural import lora

START_UP = """
import sys, time; start = time.perf_counter()
sys.modules["torch"] = None  # spaCy would import it, but users need not have it
import spacy_pad
nlp = spacy_pad.load("large", threads=1)
nlp("The old ferry crosses the river.")._.trees
took = time.perf_counter() - start
for _ in nlp.pipe(["It left at five, and came back. " * 9] * 9 + ["owls and mice " * 400]): pass
print(took, [l.split()[1] for l in open("/proc/self/status") if "VmHWM" in l][0])
"""


class InFloats:
    """The same encoder and adapters in torch, without quantization."""

    def __init__(self, parser):
        self.sizes, self.max_size = parser.encoder.sizes, parser.encoder.max_size
        self.window = parser.encoder.window
        settings, n_tags = lora.Settings(int8=False), len(parser.labels.tags)
        self.network = lora.LoraEncoder(ENCODER, n_tags, settings, torch.device("cpu")).eval()
        for name, weights in self.network.named_parameters():
            if weights.requires_grad:
                weights.copy_(torch.tensor(parser.weights.get(f"encoder.{name}", 0.0)))

    def __call__(self, words, tags, bounds):
        sentences, found = [words[start:end] for start, end in pairwise(bounds)], {}
        order = sorted(range(len(sentences)), key=lambda i: self.network.size(sentences[i]))
        for some in minibatch(order, 12):
            no_tags = torch.zeros((len(some), max(len(sentences[i]) for i in some)), dtype=int)
            found |= zip(some, self.network([sentences[i] for i in some], no_tags))
        return torch.cat([found[i][: len(own)] for i, own in enumerate(sentences)]).numpy()


def without_span_scores(doc):
    return Doc(doc.vocab).from_bytes(doc.to_bytes(exclude=["user_data"]))


def accuracy(folder):
    nlp, scores = common.whole_pipeline("large"), []
    for name in ("masc", "mctb", "craft"):
        gold, flat = common.golds(folder, name), common.FLAT_NOUN_PHRASES * (name == "mctb")
        docs = list(nlp.pipe(common.fresh_docs(nlp, gold)))
        copies = nlp.get_pipe("pad").pipe(map(without_span_scores, docs))
        scores.append([common.f1(gold, map(whole_doc, own), flat) for own in (docs, copies)])
    yield "large", *(whole for whole, _ in scores), common.raw_text_f1(nlp, folder)
    yield "Without span scores in the chart", *(plain for _, plain in scores), ""
    yield "Given the gold tags", common.pipeline_f1(nlp, folder, "masc", with_tags=True), "", "", ""


def quantization(folder):
    nlp = common.whole_pipeline("large")
    parser = nlp.get_pipe("parser").loaded.parser
    parser.encoder = InFloats(parser)
    yield "In floats", *(common.pipeline_f1(nlp, folder, name) for name in ("masc", "mctb"))


def speed(folder, pipeline, name):
    nlp, gold = common.whole_pipeline("large"), common.golds(folder, "masc")[::6]
    bert = transformers.AutoModel.from_pretrained(name).eval()
    split = transformers.AutoTokenizer.from_pretrained(name)
    words = [[token.text for token in doc] for doc in common.fresh_docs(nlp, gold)]
    words.sort(key=lambda own: len(split(own, is_split_into_words=True).input_ids))
    batches = [
        split(some, is_split_into_words=True, padding=True, return_tensors="pt")
        for some in minibatch(words, 16)
    ]

    def parse(nlp=nlp):
        return list(nlp.pipe(common.fresh_docs(nlp, gold)))

    yield "Words a second", round(sum(map(len, words)) / seconds(parse, 1))
    yield "Speed over BERT's forward pass", ratio(lambda: [bert(**b) for b in batches], parse, 3)
    small = common.syntax_pipeline(pipeline)
    yield "Speed over the pipeline", f"{ratio(lambda: parse(small), parse, 3):.3f}"

    def sentence(n):
        return nlp(common.pretokenized(nlp, [word for own in words for word in own][-n:]))

    yield (
        "Time, a sentence of 4,000 words over one of 400",
        ratio(lambda: sentence(4000), lambda: sentence(400), 1),
    )
    with tempfile.TemporaryDirectory() as cache:
        for title in ("with the encoder downloaded", "once cached"):
            time, peak = python(START_UP, SPACY_PAD_CACHE=cache)
            yield f"Import to first tree, {title}, seconds", time
            yield f"Peak memory, {title}, MB", round(peak * 1024 / 1e6)


if __name__ == "__main__":
    parser = common.arguments(__doc__)
    parser.add_argument("--only", choices=("accuracy", "completeness", "quantization", "speed"))
    parser.add_argument("--bert", default="google-bert/bert-base-cased", help="to time against")
    args = parser.parse_args()
    torch.set_num_threads(1)
    torch.set_grad_enabled(False)
    tables = {
        "accuracy": (("F1", "MASC", "MCTB", "CRAFT", "MASC as raw text"), accuracy(args.treebanks)),
        "completeness": (COMPLETENESS, completeness(args.treebanks, ["large"])),
        "quantization": (("F1", "MASC", "MCTB"), quantization(args.treebanks)),
        "speed": (("Measure", "Result"), speed(args.treebanks, args.pipeline, args.bert)),
    }
    for name in [args.only] if args.only else tables:
        print_table(*tables[name])
