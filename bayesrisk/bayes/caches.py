"""PyTensor and ArviZ fail on import where they cannot write a cache. Such a run gets a scratch one."""

import atexit
import os
import re
import shutil
import sys
import tempfile
from pathlib import Path, PurePath

from bayesrisk._folders import probe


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
