"""nutpie, the NUTS sampler: its import, and a run that can be watched and cancelled.

nutpie imports all of ArviZ, with its plots, which takes longer than a whole fit. It needs ArviZ only to convert a
trace, and native.py takes the raw one. So while nutpie is imported, ArviZ has a stand-in that imports it on first use.
"""

import importlib
import sys
from contextlib import suppress
from types import ModuleType
from typing import Any

from bayesrisk._parallel import WATCHER


class _ArviZOnUse(ModuleType):
    InferenceData = object  # nutpie names it in annotations

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        _withdraw(self)
        return getattr(importlib.import_module("arviz"), name)


def _withdraw(stand_in: ModuleType) -> None:
    if sys.modules.get("arviz") is stand_in:
        del sys.modules["arviz"]


def _import_nutpie() -> ModuleType:
    stand_in = _ArviZOnUse("arviz")
    sys.modules.setdefault("arviz", stand_in)
    try:
        return importlib.import_module("nutpie")
    finally:
        _withdraw(stand_in)


nutpie = _import_nutpie()


def run_nutpie(model: object, **settings: Any) -> Any:
    """nutpie's trace. A blocking call would swallow Ctrl-C, and return the draws so far as if they were all."""
    running = nutpie.sample(model, blocking=False, **settings)
    try:
        while watcher := WATCHER.get():
            with suppress(TimeoutError):
                return running.wait(timeout=0.2)
            watcher("Sampling the posterior", 0, 0)
        return running.wait()
    except BaseException:
        running.cancel()
        raise
