"""What the training loop needs of an encoder."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

from torch import Tensor, nn


class Encoder(nn.Module, ABC):
    """What is saved of it is `describe()` and the parameters that require gradients."""

    width: int
    max_size: int
    unit: str  # of sizes

    @abstractmethod
    def size(self, words: Sequence[str]) -> int:
        """How much room a sentence takes in a batch."""

    @abstractmethod
    def forward(self, sentences: Sequence[Sequence[str]]) -> Tensor:
        """[sentence, word, width], with anything beyond a sentence's end."""

    @abstractmethod
    def describe(self) -> dict[str, Any]:
        """The facts from which `neural/` builds the same encoder."""
