"""Training neural parsers in torch. Needs the extra `spacy-pad[train]`."""

from ...base.errors import require_extra

require_extra("train", "torch", "transformers", "onnxruntime", "onnx")
