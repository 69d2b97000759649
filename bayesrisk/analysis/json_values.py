"""Strict JSON, and what every document says about its own origin."""

import math
from collections.abc import Mapping
from enum import Enum
from importlib.metadata import version
from platform import python_version
from typing import Any

import numpy as np
import pandas as pd

from bayesrisk._errors import Notice
from bayesrisk._version import __version__

FORMAT = 1


def versions(bayes: bool) -> dict[str, str]:
    libraries = ["numpy", "scipy", "pandas"]
    if bayes:
        libraries += ["pymc", "pytensor", "nutpie", "arviz-stats"]
    return {"bayesrisk": __version__, "python": python_version(), **{name: version(name) for name in libraries}}


def plain(value: Any) -> Any:
    """The value in JSON's own types. What does not exist, or is unbounded, becomes None."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, dict | Mapping):  # the test for a dict is the quicker one
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, Enum):
        return value.value
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, Notice):
        return plain(value._asdict())
    if isinstance(value, pd.DataFrame):
        columns = [plain(value[name].tolist()) for name in value.columns]
        return [dict(zip(value.columns, row, strict=True)) for row in zip(*columns, strict=True)]
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    return [plain(item) for item in value]
