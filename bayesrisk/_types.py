"""Shared type names."""

from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]

# A NumPy array, a number or a PyTensor variable: what code shared by both likelihoods works on.
Tensor = Any
