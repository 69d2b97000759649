"""Writes a file, or a set of files in a folder, whole or not at all."""

import errno
import os
import secrets
import shutil
import socket
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from bayesrisk._errors import InputError

# The file in a scratch folder that says which process made it.
_OWNER = "owner"


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turns a failure to write `path` into advice."""
    try:
        yield
    except OSError as error:
        remedy = "Choose another place."
        if isinstance(error, PermissionError):
            remedy = "If it is open in another program, such as Excel, close it there; else choose another place."
        elif error.errno in (errno.ENOSPC, errno.EDQUOT):
            remedy = "Free some space, or choose another place."
        raise InputError(
            f"Cannot write {path}: {error.strerror or error}. Earlier files are unchanged. {remedy}"
        ) from None


def write_whole(path: str | os.PathLike[str], content: bytes | str) -> Path:
    """Writes beside `path`, then renames, so that an interrupt or a full disk leaves the earlier file."""
    path = Path(path)
    target = path.resolve()
    partial = target.with_name(f".{target.name}.{secrets.token_hex(4)}.part")
    try:
        with writing(path):
            target.parent.mkdir(parents=True, exist_ok=True)
            with partial.open("xb") as file:
                file.write(content.encode() if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
            partial.replace(target)
    finally:
        with suppress(OSError):
            partial.unlink()
    return path


@contextmanager
def staging(folder: Path, outdated: Iterable[str] = ()) -> Iterator[Path]:
    """Gives a scratch folder, whose files then replace those of `folder`: all of them, or none.

    Files named in `outdated` are removed in the same step, if no new one replaces them. Others are not touched.
    """
    scratch = folder / f".{secrets.token_hex(4)}.part"
    new, old = scratch / "new", scratch / "old"
    try:
        with writing(folder):
            _remove_abandoned(folder)
            new.mkdir(parents=True)
            old.mkdir()
            (scratch / _OWNER).write_text(f"{socket.gethostname()} {os.getpid()}", "utf-8")
        try:
            yield new
        except InputError as error:  # it names the file that the user expects
            raise InputError(str(error).replace(str(new), str(folder))) from None
        _exchange(folder, new, old, outdated)
        shutil.rmtree(old, ignore_errors=True)
    finally:
        shutil.rmtree(new, ignore_errors=True)
        with suppress(OSError):  # this fails if an earlier file could not be put back, and so keeps it
            (scratch / _OWNER).unlink(missing_ok=True)
            if old.exists():
                old.rmdir()
            scratch.rmdir()


def _remove_abandoned(folder: Path) -> None:
    """The scratch folders of runs on this machine that were killed, unless one holds earlier results."""
    for owner in folder.glob(f".*.part/{_OWNER}"):
        with suppress(OSError, ValueError):
            machine, process = owner.read_text("utf-8").rsplit(" ", 1)
            is_dead = machine == socket.gethostname() and not psutil.pid_exists(int(process))
            if is_dead and not any(owner.with_name("old").iterdir()):
                shutil.rmtree(owner.parent)


def _exchange(folder: Path, new: Path, old: Path, outdated: Iterable[str]) -> None:
    """Earlier files are moved aside first. Windows refuses that for one that is open, before anything is mixed."""
    names = sorted(path.name for path in new.iterdir())
    moves = [(folder / name, old / name) for name in sorted({*names, *outdated}) if (folder / name).is_file()]
    moves += [(new / name, folder / name) for name in names]
    done = []
    try:
        for source, target in moves:
            with writing(folder / source.name):
                source.replace(target)
            done.append((source, target))
    except BaseException:
        for source, target in reversed(done):
            with suppress(OSError):
                target.replace(source)
        raise
