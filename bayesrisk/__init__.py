"""Risk curves from a few destructive tests.

The names in `__all__` are the public interface; the subpackages are private. Each name is imported on
first use, so that `import bayesrisk` is instant.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from bayesrisk._errors import InputError, ReliabilityWarning
    from bayesrisk.analysis.comparison import Comparison, compare
    from bayesrisk.analysis.entry import build_model, fit, prior_curves
    from bayesrisk.analysis.groupings import Severities, severities
    from bayesrisk.analysis.result import Fit
    from bayesrisk.analysis.scores import Simulation
    from bayesrisk.analysis.simulation import simulate
    from bayesrisk.data import datasets
    from bayesrisk.data.observations import Observations
    from bayesrisk.data.reader import read
    from bayesrisk.output.saved import open_fit

_HOMES = {
    "Comparison": "analysis.comparison",
    "Fit": "analysis.result",
    "InputError": "_errors",
    "Observations": "data.observations",
    "ReliabilityWarning": "_errors",
    "Severities": "analysis.groupings",
    "Simulation": "analysis.scores",
    "build_model": "analysis.entry",
    "compare": "analysis.comparison",
    "fit": "analysis.entry",
    "open_fit": "output.saved",
    "prior_curves": "analysis.entry",
    "read": "data.reader",
    "severities": "analysis.groupings",
    "simulate": "analysis.simulation",
}

__all__ = [
    "Comparison",
    "Fit",
    "InputError",
    "Observations",
    "ReliabilityWarning",
    "Severities",
    "Simulation",
    "build_model",
    "compare",
    "datasets",
    "fit",
    "open_fit",
    "prior_curves",
    "read",
    "severities",
    "simulate",
]


def __getattr__(name: str) -> Any:
    if name == "datasets":
        globals()[name] = import_module("bayesrisk.data.datasets")
    elif name in _HOMES:
        globals()[name] = getattr(import_module(f"bayesrisk.{_HOMES[name]}"), name)
    else:
        raise AttributeError(f"module 'bayesrisk' has no attribute {name!r}")
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
