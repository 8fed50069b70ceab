"""A frozen linear map in int8, forward and backward: on a processor, twice as fast as in floats."""

from typing import Any

import onnxruntime
import torch
from torch import Tensor

from ...neural.pretrained.graph import FLOAT, Graph


class Int8Product:
    def __init__(self, weight: Tensor) -> None:
        self.forward, self.backward = _session(weight.T), _session(weight)

    def __call__(self, rows: Tensor) -> Tensor:
        return _Product.apply(rows, self)


class _Product(torch.autograd.Function):
    @staticmethod
    def forward(context: Any, rows: Tensor, product: Int8Product) -> Tensor:
        context.product = product
        return _run(product.forward, rows)

    @staticmethod
    def backward(context: Any, *gradients: Tensor) -> tuple[Tensor, None]:
        return _run(context.product.backward, gradients[0]), None


def _session(weights: Tensor) -> onnxruntime.InferenceSession:
    graph, options = Graph(), onnxruntime.SessionOptions()
    result = graph.product(graph.quantize("rows"), weights.contiguous().numpy())
    # There are over a hundred of these, so none may hold on to memory or spin while it waits.
    options.intra_op_num_threads = torch.get_num_threads()
    options.enable_cpu_mem_arena = options.enable_mem_pattern = False
    options.add_session_config_entry("session.intra_op.allow_spinning", "0")
    model = graph.to_bytes([("rows", FLOAT, 2)], result)
    return onnxruntime.InferenceSession(model, options, ["CPUExecutionProvider"])


def _run(session: onnxruntime.InferenceSession, rows: Tensor) -> Tensor:
    return torch.from_numpy(session.run(None, {"rows": rows.detach().contiguous().numpy()})[0])
