"""Where compiled code is kept.

PyTensor and ArviZ fail on import where they cannot write a cache. Such a run gets a scratch one.
"""

import atexit
import configparser
import hashlib
import logging
import os
import re
import shutil
import sys
import tempfile
import time
import zlib
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path, PurePath

from bayesrisk._folders import probe
from bayesrisk._version import IMPORTED_AT, __version__

_SEAL = ".crc"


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
    """It must run before PyTensor is imported. It also silences the warning about a C compiler, which we do not use."""
    logging.getLogger("pytensor.configdefaults").addFilter(_is_not_about_gpp)
    if not _is_writable(pytensor_cache()):
        others = [
            flag for flag in os.environ.get("PYTENSOR_FLAGS", "").split(",") if flag and "compiledir=" not in flag
        ]
        os.environ["PYTENSOR_FLAGS"] = ",".join([*others, cache_flag(_scratch())])
    of_arviz = Path(os.environ.get("XDG_CACHE_HOME") or "~/.cache").expanduser() / "arviz"
    if sys.platform != "win32" and not _is_writable(of_arviz):
        os.environ["XDG_CACHE_HOME"] = str(_scratch())


def _is_not_about_gpp(record: logging.LogRecord) -> bool:
    return "g++ not" not in record.getMessage()


def seal(folder: Path) -> None:
    """Writes a checksum beside each file of machine code. Numba keeps none of its own.

    It must follow `discard_damaged`. A file that has changed since then was compiled by two runs at once.
    """
    for path in folder.rglob("*.nbc"):
        with suppress(OSError):
            beside, checksum = path.with_suffix(_SEAL), _checksum(path)
            if not beside.exists() or beside.read_bytes() != checksum:
                beside.write_bytes(checksum)


def discard_damaged(folder: Path) -> None:
    """Removes the machine code that has changed since it was sealed. Loading it could crash the process."""
    for beside in folder.rglob(f"*{_SEAL}"):
        path = beside.with_suffix(".nbc")
        with suppress(OSError):
            if not path.exists() or beside.read_bytes() != _checksum(path):
                path.unlink(missing_ok=True)
                beside.unlink()


def _checksum(path: Path) -> bytes:
    return b"%08x" % zlib.crc32(path.read_bytes())


def pytensor_cache() -> Path:
    """Where PyTensor will put it: its `base_compiledir`, from its flags, or else from its files of settings."""
    if stated := re.search(
        r"""base_compiledir=(?:"([^"]+)"|'([^']+)'|([^,]+))""", os.environ.get("PYTENSOR_FLAGS", "")
    ):
        return Path(stated[stated.lastindex or 0]).expanduser()
    files = os.environ.get("PYTENSORRC", os.pathsep.join(["~/.pytensorrc", "~/.pytensorrc.txt"])).split(os.pathsep)
    settings = configparser.RawConfigParser()
    with suppress(configparser.Error, UnicodeError):  # PyTensor itself will say what is wrong with it
        settings.read(map(os.path.expanduser, files))
    if folder := settings.get("global", "base_compiledir", fallback=None):
        return Path(folder).expanduser()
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
