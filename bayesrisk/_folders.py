"""Finds out whether a folder can be written to."""

import secrets
from pathlib import Path


def probe(folder: Path) -> None:
    """Raises `OSError` unless a file can be made in `folder`.

    `tempfile` cannot be used for this: in a Windows folder that denies writing, it retries for ever.
    """
    path = folder / f".bayesrisk-{secrets.token_hex(4)}"
    path.touch(exist_ok=False)
    path.unlink()
