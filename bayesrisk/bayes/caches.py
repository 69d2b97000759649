"""Where compiled code is kept.

PyTensor and ArviZ fail on import where they cannot write a cache. Such a run gets a scratch one.
"""

import atexit
import hashlib
import os
import re
import shutil
import sys
import tempfile
import time
from functools import cache
from importlib.metadata import version
from pathlib import Path, PurePath

from bayesrisk._folders import probe
from bayesrisk._version import IMPORTED_AT, __version__


def signpost_of(description: str) -> Path | None:
    """The file that leads to one blueprint's machine code. Any change to this package's source gives another.

    None if the source has changed while this process ran, since its graph would then be filed under the wrong name.
    """
    if any(IMPORTED_AT < path.stat().st_mtime <= time.time() for path in _source_files()):
        return None
    if "pytensor" not in sys.modules:  # loading the code imports it
        ensure_caches()
    return pytensor_cache() / "bayesrisk" / f"{file_name(_own_source() + description)}.json"


def file_name(text: str) -> str:
    """One that changes with the text, and with the version of anything that takes part in compiling."""
    libraries = [version(name) for name in ("pymc", "pytensor", "numba", "llvmlite", "numpy", "scipy")]
    return hashlib.sha256(" ".join([text, sys.version, *libraries]).encode()).hexdigest()[:32]


@cache
def _own_source() -> str:
    digest = hashlib.sha256(__version__.encode())
    for path in _source_files():
        digest.update(path.read_bytes())
    return digest.hexdigest()


def _source_files() -> list[Path]:
    return sorted(Path(__file__).parents[1].rglob("*.py"))


def ensure_caches() -> None:
    """It must run before PyTensor is imported."""
    if not _is_writable(pytensor_cache()):
        others = [
            flag for flag in os.environ.get("PYTENSOR_FLAGS", "").split(",") if flag and "compiledir=" not in flag
        ]
        os.environ["PYTENSOR_FLAGS"] = ",".join([*others, cache_flag(_scratch())])
    if sys.platform != "win32" and not _is_writable(
        Path(os.environ.get("XDG_CACHE_HOME") or "~/.cache").expanduser() / "arviz"
    ):
        os.environ["XDG_CACHE_HOME"] = str(_scratch())


def pytensor_cache() -> Path:
    """Where PyTensor will put it."""
    if stated := re.search(r"""compiledir=["']?([^,"']+)""", os.environ.get("PYTENSOR_FLAGS", "")):
        return Path(stated[1]).expanduser()
    if sys.platform == "win32" and (local := os.environ.get("LOCALAPPDATA")):
        return Path(local) / "PyTensor"
    return Path("~/.pytensor").expanduser()


def cache_flag(folder: PurePath) -> str:
    """PyTensor reads its flags as a shell would, so it drops backslashes and needs quotes around a comma."""
    return f'base_compiledir="{folder.as_posix()}"'


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for inner in (folder, *(path for path in folder.iterdir() if path.is_dir())):
            probe(inner)
    except OSError:
        return False
    return True


def _scratch() -> Path:
    folder = tempfile.mkdtemp(prefix="bayesrisk-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)
