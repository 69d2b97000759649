"""Imports PyMC and its companions, with caches that they can write. The two stacks' differences stand here."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from types import ModuleType
from typing import Any

from bayesrisk.bayes.caches import ensure_caches

if "pytensor" not in sys.modules:
    ensure_caches()

with warnings.catch_warnings():
    warnings.filterwarnings("ignore", r"\s*ArviZ is undergoing", FutureWarning)
    # Once a day, ArviZ 0 renames a file as it is imported. If two runs do so at once, one fails; PyMC's own import of
    # ArviZ then finds that done.
    with suppress(OSError):
        import_module("arviz")
    import pymc as pm
    import pytensor
    import pytensor.sparse  # density.py excludes one of its rewrites, after which it could not be imported
    import pytensor.tensor as pt
    from pytensor.graph.replace import graph_replace
    from pytensor.graph.traversal import ancestors
    from pytensor.tensor.rewriting import elemwise

__all__ = [
    "ancestors",
    "arviz_with_inference_data",
    "fusing_for_numba",
    "graph_replace",
    "pm",
    "pt",
    "pytensor",
    "without_c",
]


def arviz_with_inference_data() -> ModuleType | None:
    """ArviZ 0, which comes with PyMC 5; both reject a DataTree. None from PyMC 6 on."""
    if int(pm.__version__.split(".")[0]) > 5:
        return None
    import arviz

    return arviz


@contextmanager
def without_c() -> Iterator[None]:
    """PyMC 5 would start a C compiler, and take its lock, merely to fold constants."""
    with pytensor.config.change_flags(cxx=""):
        yield


@contextmanager
def fusing_for_numba() -> Iterator[None]:
    """Lets PyTensor fuse all the loops that it can. Numba takes far longer to compile an unfused graph.

    - Where there is no C compiler, PyTensor fuses no more operands than NumPy can take, and warns of each such loop.
      Numba has no such limit, so this gives it the limit of C.
    - PyTensor 2 may plan its fusions in the wrong order. It then prints a traceback, and gives up the rest.
      The fusions made so far are sound, so this has it plan the rest anew.
    """
    most_operands, fuse = getattr(elemwise, "elemwise_max_operands_fct", None), elemwise.FusionOptimizer.apply

    def fuse_all(rewriter: object, graph: Any) -> object:
        while True:
            nodes = len(graph.apply_nodes)
            try:
                return fuse(rewriter, graph)
            except (KeyError, AttributeError):  # it met an input, or a node that is no loop
                if len(graph.apply_nodes) >= nodes:
                    raise

    vars(elemwise)["elemwise_max_operands_fct"] = lambda node: 1024
    elemwise.FusionOptimizer.apply = fuse_all
    try:
        yield
    finally:
        vars(elemwise)["elemwise_max_operands_fct"] = most_operands
        elemwise.FusionOptimizer.apply = fuse
