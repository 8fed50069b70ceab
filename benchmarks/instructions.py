"""Cross-compile the inner loop of the int16 matrix product, and count its instructions.

One turn of the loop multiplies two inputs of four rows by each panel's weights, so it makes 128
products a panel. This stands in for a timing on processors that are not at hand.
"""

import re
from itertools import chain

import common
from llvmlite import binding, ir

from spacy_pad.neural.matmul import PANEL, sum_products

ROWS = 4
# Each processor's target, and the panels in its tile: two with AVX-512.
PROCESSORS = {
    "apple-m1": ("arm64-apple-darwin", 1),
    "neoverse-n1": ("aarch64-unknown-linux-gnu", 1),
    "haswell": ("x86_64-unknown-linux-gnu", 1),
    "znver4": ("x86_64-unknown-linux-gnu", 2),
}


def tile_module(triple, n_panels):
    """Make a module with one function, which stores the sums of `ROWS` rows by the panels."""
    module, vector = ir.Module(), ir.VectorType(ir.IntType(32), PANEL)
    module.triple = triple
    pointers = [kind.as_pointer() for kind in [vector] * (1 + n_panels) + [vector.element] * ROWS]
    signature = ir.FunctionType(ir.VoidType(), [ir.IntType(64), *pointers])
    function = ir.Function(module, signature, "tile")
    length, out, *factors = function.args
    builder = ir.IRBuilder(function.append_basic_block())
    totals = sum_products(builder, factors[n_panels:], factors[:n_panels], length, vector)
    for i, total in enumerate(chain(*totals)):
        builder.store(total, builder.gep(out, [length.type(i)]))
    builder.ret_void()
    return binding.parse_assembly(str(module))


def assembly(processor, triple, n_panels):
    machine = binding.Target.from_triple(triple).create_target_machine(processor, opt=3)
    options = binding.create_pipeline_tuning_options(speed_level=3)
    options.loop_unrolling = False  # so that the loop stays one turn
    passes, module = binding.create_pass_builder(machine, options), tile_module(triple, n_panels)
    passes.getModulePassManager().run(module, passes)
    return machine.emit_assembly(module)


def loop_instructions(text):
    """List the mnemonics from a label to the jump back to it."""
    loop = re.search(r"^(\.?LBB\w+):\n((?:\t.*\n)*?\t.*\1\n)", text, re.MULTILINE)
    return re.findall(r"^\t(\w+)", loop[2], re.MULTILINE)


def counts():
    binding.initialize_all_targets()
    binding.initialize_all_asmprinters()
    for processor, (triple, n_panels) in PROCESSORS.items():
        loop = loop_instructions(assembly(processor, triple, n_panels))
        multiplying = [name for name in loop if re.search("mul|mla|madd|dpw", name)]
        yield (
            processor,
            128 * n_panels,
            len(loop),
            len(multiplying),
            ", ".join(sorted(set(multiplying))),
        )


if __name__ == "__main__":
    common.arguments(__doc__).parse_args()
    header = "Processor", "Products", "Instructions", "Multiplications", "Their names"
    common.print_table(header, counts())
