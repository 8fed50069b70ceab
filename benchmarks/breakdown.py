"""Where the default pipeline's time goes, and how near its matrix products come to the peak."""

import cProfile
import pstats

import common
import numba
import numpy as np
from common import print_table, seconds
from llvmlite import binding, ir
from numba.core import cgutils
from numba.extending import intrinsic

from spacy_pad.neural.matmul import linear, pack, quantize

PARTS = {
    "The LSTMs": ("_run_layers",),
    "The other layers": ("_map_words", "_linear", "_quantize"),
    "Scoring spans and arcs": ("_list_spans", "_multiply_sentences", "_finish_arcs"),
    "Eisner's algorithm": ("_decode",),
    "PAD's chart": ("_convert",),
}
CHAINS, STEPS = 12, 1_000_000
# The widest `vpmaddwd` of this processor: how many sums it makes, and its name in LLVM.
HAS_AVX512 = binding.get_host_cpu_features().get("avx512bw")
LANES, INSTRUCTION = (16, "avx512.pmaddw.d.512") if HAS_AVX512 else (8, "avx2.pmadd.wd")


@intrinsic
def multiply_add_in_registers(_, seed):
    """Independent chains of `vpmaddwd` and `vpaddd`, with no loads: two products in each lane."""

    def generate(context, builder, signature, arguments):
        wide = ir.VectorType(ir.IntType(32), LANES)
        narrow = ir.VectorType(ir.IntType(16), 2 * LANES)
        kind = ir.FunctionType(wide, [narrow, narrow])
        product = cgutils.get_or_insert_function(builder.module, kind, f"llvm.x86.{INSTRUCTION}")
        starts = (wide([i + 1] * LANES) for i in range(CHAINS))
        starts = [builder.insert_element(x, arguments[0], ir.IntType(32)(0)) for x in starts]
        chains = [cgutils.alloca_once_value(builder, start) for start in starts]
        with cgutils.for_range(builder, ir.IntType(64)(STEPS)):
            for chain in chains:
                value = builder.load(chain)
                factors = [builder.bitcast(value, narrow)] * 2
                builder.store(builder.add(value, builder.call(product, factors)), chain)
        total = wide(None)
        for chain in chains:
            total = builder.xor(total, builder.load(chain))
        return builder.extract_element(total, ir.IntType(32)(0))

    return numba.int32(numba.int32), generate


def products():
    """The first LSTM product's shape, in billions of multiply-adds a second."""
    run = numba.njit(lambda seed: multiply_add_in_registers(seed))
    peak = 2 * LANES * CHAINS * STEPS / seconds(lambda: run(np.int32(3)), 20)
    yield "The peak in int16", peak / 1e9, 100.0
    rng = np.random.default_rng(0)
    weight = rng.normal(size=(768, 192)).astype("f4")
    packed = pack(weight)
    for count in (512, 10):
        rows = rng.normal(size=(count, 192)).astype("f4")
        quantized, work = quantize(rows), count * weight.size
        for title, job in (
            ("Ours", lambda quantized=quantized: linear(quantized, packed)),
            ("numpy in float32", lambda rows=rows: rows @ weight.T),
        ):
            rate = work / seconds(job, 200)
            yield f"{title}, {count} rows", rate / 1e9, 100 * rate / peak


def shares(texts):
    """Each part's time is from a profile, and the whole from a run without the profiler."""
    nlp = common.whole_pipeline(None)
    paragraphs = [" ".join(texts[i : i + 10]) for i in range(0, len(texts), 10)]
    whole = seconds(lambda: list(nlp.pipe(paragraphs)))
    (profile := cProfile.Profile()).runcall(lambda: list(nlp.pipe(paragraphs)))
    rows = pstats.Stats(profile).stats.items()
    times = {
        title: sum(row[2] for (_, _, name), row in rows if name in names and not row[3] - row[2])
        for title, names in PARTS.items()
    }
    times["The tokenizer"] = seconds(lambda: list(map(nlp.make_doc, paragraphs)))
    times["The rest: the senter, Docs and Python"] = whole - sum(times.values())
    return [(title, 100 * time / whole) for title, time in times.items()]


if __name__ == "__main__":
    args = common.arguments(__doc__).parse_args()
    print_table(("Product", "Billions a second", "Percent of the peak"), products())
    print_table(("Part", "Percent of the time"), shares(common.texts(args.treebanks)))
