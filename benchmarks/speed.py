"""Speed and memory of `pad` on MASC dev, as ratios to a pipeline's tok2vec, tagger and parser."""

import tempfile
from concurrent.futures import ThreadPoolExecutor
from hashlib import sha256
from pathlib import Path
from statistics import median

import common
from common import print_table, python, ratio, seconds
from spacy.tokens import Doc

from spacy_pad.components.arrays import to_batch
from spacy_pad.converters.converter import TrainingPair
from spacy_pad.converters.loading import load_converter
from spacy_pad.converters.pad.training import oracle
from spacy_pad.dependencies.conll import format_conllu
from spacy_pad.dependencies.tokens import encode

START_UP = """
import time, spacy
from spacy.tokens import Doc
def resident(): return int(open("/proc/self/statm").read().split()[1]) * 4096 / 1e6
nlp = spacy.blank("en")
doc = Doc(nlp.vocab, ["Owls", "hunt"], tags=["NNS", "VBP"], heads=[1, 1], deps=["nsubj", "ROOT"])
before, start = resident(), time.perf_counter()
nlp.add_pipe("pad")(doc)._.trees
took = time.perf_counter() - start
for _ in nlp.pipe(doc.copy() for _ in range(5000)): pass
print(took, resident() - before)
"""
VECTOR_CODE = """
from spacy_pad.converters import loading
from spacy_pad.converters.pad.model import _convert
loading.load_converter().warm_up()
code = _convert.inspect_asm(_convert.signatures[0])
print(code.count("vaddps") + code.count("fadd\\tv"))
"""
# A child's own peak: what the system reports for it includes the parent's size before the exec.
COMMAND = """
import atexit, sys
from spacy_pad.cli.app import main
atexit.register(lambda: print([l.split()[1] for l in open("/proc/self/status") if "VmHWM" in l][0]))
main()
"""


def component(nlp, gold):
    pad, sure = (nlp.create_pipe("pad", config={"confidence": on}) for on in (False, True))
    jobs = {
        "pad": lambda docs: list(pad.pipe(docs)),
        "pad and every parse_string": lambda docs: [
            sentence._.parse_string for doc in pad.pipe(docs) for sentence in doc.sents
        ],
        "pad with confidence": lambda docs: list(sure.pipe(docs)),
        "Of pad, reading the Docs": to_batch,
        "Of pad, the kernel": lambda _: pad.loaded.convert(batch),
    }
    docs, turns = list(nlp.pipe(common.fresh_docs(nlp, gold))), []
    batch = to_batch(docs).batch
    for _ in range(9):  # in turns, so that a slow spell of the machine touches both sides
        base = seconds(lambda d: list(nlp.pipe(d)), 1, lambda: [common.fresh_docs(nlp, gold)])
        times = [seconds(job, 1, lambda: [[doc.copy() for doc in docs]]) for job in jobs.values()]
        turns.append([len(batch.tokens) / base, *(100 * time / base for time in times)])
    speed, *shares = map(median, zip(*turns))
    yield "Pipeline, words a second", round(speed)
    for name, share in zip(jobs, shares):
        yield f"{name}, % of the pipeline", share
    joined = Doc.from_docs(docs * 4, exclude=["tensor"])
    tenth = min(10_000, len(joined) // 10)
    large = joined[: 10 * tenth].as_doc()
    small = [joined[i * tenth : (i + 1) * tenth].as_doc() for i in range(10)]
    yield (
        f"One Doc of {10 * tenth:,} words over ten of {tenth:,}",
        ratio(lambda: pad(large), lambda: list(map(pad, small))),
    )


def pruning(examples):
    model, batch = load_converter(), encode([sentence for sentence, _ in examples])
    kinds = {
        "None": (0, 0, 0),
        "Rules": (1, 0, 0),
        "Sides": (0, 1, 0),
        "Both": (1, 1, 0),
        "Both and the beam (default)": (1, 1, 1),
    }
    default = load_converter()
    for name, (rules, sides, beam) in reversed(kinds.items()):
        model.set_pruning(rules=bool(rules), sides=bool(sides), beam=bool(beam))
        yield (
            name,
            ratio(lambda: model.convert(batch), lambda: default.convert(batch), 15 if rules else 3),
            oracle(model, examples).f1,
            model.evaluate(examples).f1,
        )


def time_per_word(model, sentences):
    batch = encode(sentences)
    model.convert(batch)
    return seconds(lambda: model.convert(batch), 3) / len(batch.tokens)


def scaling(sentences, folder):
    model = load_converter()
    short = [s for s in sentences if 10 <= len(s.words) <= 20]
    long = [s for s in sentences if len(s.words) > 60]
    # As many words on each side, so that both meet the same cache.
    short = short[: sum(len(s.words) for s in long) // 15]
    yield (
        "Time a word, over 60 words against 10 to 20",
        time_per_word(model, long) / time_per_word(model, short),
    )

    def speed_up(job):
        with ThreadPoolExecutor(2) as pool:
            return ratio(lambda: list(map(job, range(8))), lambda: list(pool.map(job, range(8))))

    batch, data = encode(sentences), bytes(50_000_000)
    yield "Two threads over one", speed_up(lambda _: model.convert(batch))
    yield "The same for SHA-256, this machine's ceiling", speed_up(lambda _: sha256(data))

    contents = {
        "convert": "".join(map(format_conllu, sentences)) * 3,
        "parse": "".join(" ".join(s.words) + "\n\n" for s in sentences[:800]),
    }
    for command, text in contents.items():
        runs = []
        for copies in (0, 1, 10):
            (folder / "input").write_text(text * copies, encoding="utf-8")
            peak = []
            time = seconds(
                lambda c=command, p=peak: p.extend(
                    python(COMMAND, c, folder / "input", "-o", folder / "output")
                ),
                2,
            )
            runs.append((time, peak[0]))
        (idle, _), (one, small), (ten, large) = runs
        yield (
            f"`{command}` on a file ten times as long: time a word",
            (ten - idle) / (one - idle) / 10,
        )
        yield f"`{command}` on a file ten times as long: peak memory", large / small
        if command == "convert":
            yield (
                "`convert`, time a word over the kernel's",
                (ten - idle) / 30 / len(batch.tokens) / time_per_word(model, sentences),
            )


def start_up(folder):
    cache = {"NUMBA_CACHE_DIR": str(folder / "cache")}
    yield "First tree, first ever, seconds", python(START_UP, **cache)[0]
    time, memory = min(python(START_UP, **cache) for _ in range(3))
    yield "First tree, compiled before, seconds", time
    yield "Memory added, MB", round(memory)
    yield (
        "Vector additions in the kernel's assembly",
        round(python(VECTOR_CODE, NUMBA_CACHE_DIR=str(folder / "new"))[0]),
    )


def draw(sentences, path):
    from matplotlib import pyplot

    model, (figure, axes) = load_converter(), pyplot.subplots(figsize=(6, 3.4))
    groups = [
        [s for s in sentences if low < len(s.words) <= low + 5][:40] for low in range(0, 70, 5)
    ]
    groups = [group for group in groups if len(group) >= 3]
    lengths = [sum(len(s.words) for s in group) / len(group) for group in groups]
    unit = None
    for name, on in (("pruned", True), ("not pruned", False)):
        model.set_pruning(rules=on, sides=on, beam=on)
        times = [time_per_word(model, group) * length for group, length in zip(groups, lengths)]
        unit = unit or times[3]
        axes.plot(lengths, [time / unit for time in times], marker="o", label=name)
    axes.set(
        xlabel="tokens in the sentence",
        ylabel="time (pruned, 16 to 20 tokens = 1)",
        yscale="log",
    )
    axes.legend()
    figure.savefig(path, dpi=110, bbox_inches="tight")


if __name__ == "__main__":
    parser = common.arguments(__doc__)
    parser.add_argument("--figure", type=Path, help="where to draw time against length")
    args = parser.parse_args()
    nlp, gold = common.syntax_pipeline(args.pipeline), common.golds(args.treebanks, "masc")
    sentences = common.parsed(nlp, gold)
    with tempfile.TemporaryDirectory() as scratch:
        print_table(("Measure", "Result"), component(nlp, gold))
        print_table(
            ("Pruning", "Kernel time", "Oracle", "F1"),
            pruning(list(map(TrainingPair, sentences, gold))),
        )
        print_table(("Measure", "Ratio"), scaling(sentences, Path(scratch)))
        print_table(("Measure", "Result"), start_up(Path(scratch)))
    if args.figure:
        draw(sentences, args.figure)
