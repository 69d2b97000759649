"""Imports PyMC and its companions, with caches that they can write."""

import atexit
import os
import re
import shutil
import sys
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for inner in (folder, *(path for path in folder.iterdir() if path.is_dir())):
            tempfile.TemporaryFile(dir=inner).close()
    except OSError:
        return False
    return True


def _scratch() -> str:
    folder = tempfile.mkdtemp(prefix="bayesrisk-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


def _ensure_caches() -> None:
    """PyTensor and ArviZ fail on import where they cannot write a cache; such a run gets a scratch one."""
    flags = os.environ.get("PYTENSOR_FLAGS", "")
    stated = re.search(r"compiledir=([^,]+)", flags)
    if not _is_writable(Path(stated[1] if stated else "~/.pytensor").expanduser()):
        others = [flag for flag in flags.split(",") if flag and "compiledir=" not in flag]
        os.environ["PYTENSOR_FLAGS"] = ",".join([*others, f"base_compiledir={_scratch()}"])
    if not _is_writable(Path(os.environ.get("XDG_CACHE_HOME") or "~/.cache").expanduser() / "arviz"):
        os.environ["XDG_CACHE_HOME"] = _scratch()


if "pytensor" not in sys.modules:
    _ensure_caches()

with warnings.catch_warnings():
    warnings.filterwarnings("ignore", r"\s*ArviZ is undergoing", FutureWarning)
    import nutpie
    import pymc as pm
    import pytensor
    import pytensor.tensor as pt
    from pytensor.graph.replace import graph_replace
    from pytensor.graph.traversal import ancestors

__all__ = [
    "ancestors",
    "graph_replace",
    "nutpie",
    "pm",
    "pt",
    "pytensor",
    "without_c",
]


@contextmanager
def without_c() -> Iterator[None]:
    """PyMC 5 would start a C compiler, and take its lock, merely to fold constants."""
    with pytensor.config.change_flags(cxx=""):
        yield
