"""Imports PyMC and its companions, with caches that they can write. The two stacks' differences stand here."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from types import ModuleType

from bayesrisk.bayes.caches import ensure_caches

if "pytensor" not in sys.modules:
    ensure_caches()

with warnings.catch_warnings():
    warnings.filterwarnings("ignore", r"\s*ArviZ is undergoing", FutureWarning)
    import pymc as pm
    import pytensor
    import pytensor.sparse  # density.py excludes one of its rewrites, after which it could not be imported
    import pytensor.tensor as pt
    from pytensor.graph.replace import graph_replace
    from pytensor.graph.traversal import ancestors

__all__ = [
    "ancestors",
    "arviz_with_inference_data",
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
