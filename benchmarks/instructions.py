"""Cross-compile the inner loop of the int16 matrix product, and count its instructions.

One turn of the loop multiplies two inputs of four rows by a panel's weights, so it makes 128
products. This stands in for a timing on processors that are not at hand.
"""

import re

import common
from llvmlite import binding, ir

from spacy_pad.neural.matmul import PANEL, sum_products

ROWS = 4
PROCESSORS = {
    "apple-m1": "arm64-apple-darwin",
    "neoverse-n1": "aarch64-unknown-linux-gnu",
    "haswell": "x86_64-unknown-linux-gnu",
    "znver4": "x86_64-unknown-linux-gnu",
}


def tile_module(triple):
    """Make a module with one function, which stores the sums of `ROWS` rows by one panel."""
    module, vector = ir.Module(), ir.VectorType(ir.IntType(32), PANEL)
    module.triple = triple
    pointers = [kind.as_pointer() for kind in (vector, vector, *[vector.element] * ROWS)]
    signature = ir.FunctionType(ir.VoidType(), [ir.IntType(64), *pointers])
    function = ir.Function(module, signature, "tile")
    length, out, panel, *rows = function.args
    builder = ir.IRBuilder(function.append_basic_block())
    for i, (total,) in enumerate(sum_products(builder, rows, [panel], length, vector)):
        builder.store(total, builder.gep(out, [length.type(i)]))
    builder.ret_void()
    return binding.parse_assembly(str(module))


def assembly(processor, triple):
    machine = binding.Target.from_triple(triple).create_target_machine(processor, opt=3)
    options = binding.create_pipeline_tuning_options(speed_level=3)
    options.loop_unrolling = False  # so that one turn stays 128 products
    passes, module = binding.create_pass_builder(machine, options), tile_module(triple)
    passes.getModulePassManager().run(module, passes)
    return machine.emit_assembly(module)


def loop_instructions(text):
    """List the mnemonics from a label to the jump back to it."""
    loop = re.search(r"^(\.?LBB\w+):\n((?:\t.*\n)*?\t.*\1\n)", text, re.MULTILINE)
    return re.findall(r"^\t(\w+)", loop[2], re.MULTILINE)


def counts():
    binding.initialize_all_targets()
    binding.initialize_all_asmprinters()
    for processor, triple in PROCESSORS.items():
        loop = loop_instructions(assembly(processor, triple))
        multiplying = [name for name in loop if re.search("mul|mla|madd|dpw", name)]
        yield processor, len(loop), len(multiplying), ", ".join(sorted(set(multiplying)))


if __name__ == "__main__":
    common.arguments(__doc__).parse_args()
    common.print_table(("Processor", "Instructions", "Multiplications", "Their names"), counts())
