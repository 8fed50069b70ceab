"""The default pipeline against another with `pad`: on web text, in speed, and in memory."""

import os
import shutil
import tempfile
from pathlib import Path
from statistics import median

import common
from common import print_table, python, ratio
from spacy.tokens import DocBin

from spacy_pad.trees.scoring import percent

NO_STOPS = str.maketrans("", "", ".?!:;")
START_UP = """
import sys, time
sys.modules["torch"] = None  # spaCy would import it, but users need not have it
def megabytes(name):
    return [int(l.split()[1]) * 1024 / 1e6 for l in open("/proc/self/status") if name in l][0]
import spacy
spacy.blank("en")
before, start = megabytes("VmRSS"), time.perf_counter()
import spacy_pad
nlp = spacy_pad.load()
nlp("The old ferry crosses the river.")._.trees
took = time.perf_counter() - start
for _ in nlp.pipe(open(sys.argv[1], encoding="utf-8")): pass
print(took, megabytes("VmRSS") - before, megabytes("VmHWM") - before)
"""
WITHOUT_RIGHT_TO_WRITE = """
import ctypes, os
# Root may write anywhere, unless the process gives up its capabilities.
ctypes.CDLL(None).capset((ctypes.c_uint32 * 2)(0x20080522, 0), (ctypes.c_uint32 * 6)())
assert not os.access(os.environ["NUMBA_CACHE_DIR"] + "/spacy-pad", os.W_OK)
"""
# The time of one Doc, and the memory that was needed for it and is not kept in it.
ONE_DOC = """
import sys, time, tracemalloc, warnings, spacy_pad
warnings.simplefilter("ignore")
nlp, text = spacy_pad.load(), open(sys.argv[1], encoding="utf-8").read()
nlp(text[:50_000])
start = time.perf_counter()
nlp(text)
took = time.perf_counter() - start
tracemalloc.start()
doc = nlp(text)
kept, peak = tracemalloc.get_traced_memory()
print(took, kept / 1e6, (peak - kept) / 1e6)
"""


def as_one_text(path):
    """A CoNLL-U file's sentences with a space between them, and their and the tags' places."""
    text, sentences, tags = "", set(), set()
    for block in path.read_text("utf-8").strip().split("\n\n"):
        start, joined_until = len(text), 0
        for number, word, _, _, tag, *_, notes in (
            line.split("\t") for line in block.splitlines() if line[0] != "#"
        ):
            if "-" in number:
                joined_until, ends_tight = int(number.split("-")[1]), "SpaceAfter=No" in notes
            elif "." not in number:
                tags.add((len(text), len(text + word), tag))
                is_tight = "SpaceAfter=No" in notes or int(number) < joined_until
                text += (
                    word if is_tight or (int(number) == joined_until and ends_tight) else word + " "
                )
        text = text.rstrip() + " "
        sentences.add((start, len(text) - 1))
    return text.rstrip(), sentences, tags


def web_text(folder, names, part):
    text, *golds = as_one_text(folder / "gum" / f"{part}.conllu")
    for name in names:
        doc = common.syntax_pipeline(name)(text)
        sentences = {(s.start_char, s.end_char) for s in doc.sents}
        tags = {(t.idx, t.idx + len(t), t.tag_) for t in doc}
        pairs = zip(golds, (sentences, tags))
        yield name or "The default", *(percent(2 * len(a & b), len(a) + len(b)) for a, b in pairs)


def in_tens(texts):
    return [" ".join(texts[i : i + 10]) for i in range(0, len(texts), 10)]


def speed(texts, pipeline):
    ours, theirs = (common.whole_pipeline(name) for name in (None, pipeline))
    short = [text for text in texts if 5 <= len(text.split()) <= 12][:200]
    paragraphs = in_tens(texts)
    jobs = {
        "A sentence in each text": lambda nlp: list(nlp.pipe(texts)),
        "Ten sentences in each": lambda nlp: list(nlp.pipe(paragraphs)),
        "One sentence of 5 to 12 words at a time": lambda nlp: list(map(nlp, short)),
    }
    for title, job in jobs.items():
        yield title, ratio(lambda job=job: job(theirs), lambda job=job: job(ours), 5)


def start_up(texts, folder):
    (folder / "cache").mkdir()
    (file := folder / "text").write_text("\n".join(texts), "utf-8")
    runs = [python(START_UP, file, NUMBA_CACHE_DIR=str(folder / "cache")) for _ in range(4)]
    time, kept, peak = map(median, zip(*runs[1:]))
    yield "First tree, first ever, seconds", runs[0][0]
    yield "First tree, compiled before, seconds", time
    yield "Memory added, MB", round(kept)
    yield "At the peak", round(peak)
    yield "With a read-only cache, over a writable one", read_only_start(folder / "cache")


def read_only_start(cache):
    """The time to the first tree with a copy of a filled cache that cannot be written."""
    copy = shutil.copytree(cache, cache.with_name("read-only"))
    for path in (copy, *copy.rglob("*")):
        path.chmod(0o555)

    def seconds(folder, preamble=""):
        return python(preamble + START_UP, os.devnull, NUMBA_CACHE_DIR=str(folder))[0]

    return median(seconds(copy, WITHOUT_RIGHT_TO_WRITE) / seconds(cache) for _ in range(9))


def saved_size(texts):
    nlp = common.whole_pipeline(None)
    for title, own in (("A sentence in each text", texts), ("Ten in each", in_tens(texts))):
        docs = list(nlp.pipe(own))
        full, bare = (len(DocBin(docs=docs, store_user_data=on).to_bytes()) for on in (True, False))
        yield title, full / bare


def scaling(texts, folder):
    prose = " ".join(texts)[:90_000]
    for title, text in (("Prose", prose), ("No full stop", prose.lower().translate(NO_STOPS))):
        runs = []
        for copies in (1, 10):
            (folder / "text").write_text(" ".join([text] * copies), "utf-8")
            runs.append(python(ONE_DOC, folder / "text"))
        yield (
            title,
            runs[1][0] / runs[0][0],
            *(f"{a:.0f}, {b:.0f}" for a, b in list(zip(*runs))[1:]),
        )


if __name__ == "__main__":
    parser = common.arguments(__doc__)
    parser.add_argument("--part", default="dev", help="of GUM")
    parser.add_argument("--only", choices=("web", "speed", "start", "size", "scaling"))
    args = parser.parse_args()
    texts = common.texts(args.treebanks)
    with tempfile.TemporaryDirectory() as scratch:
        folder, names = Path(scratch), (None, args.pipeline)
        tables = {
            "web": (("F1 on GUM", "Sentences", "Tags"), web_text(args.treebanks, names, args.part)),
            "speed": (("Input", "Speed over the pipeline"), speed(texts, args.pipeline)),
            "start": (("Measure", "Result"), start_up(texts, folder)),
            "size": (("Input", "DocBin with trees, over one without"), saved_size(texts)),
            "scaling": (
                ("One Doc, ten times as long", "Time", "MB in the Doc", "MB beyond it"),
                scaling(texts, folder),
            ),
        }
        for name in [args.only] if args.only else tables:
            print_table(*tables[name])
