"""Risk curves from a few destructive tests.

The names in `__all__` are the public interface; the subpackages are private. Each name is imported on
first use, so that `import bayesrisk` is instant.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from bayesrisk._version import __version__ as __version__

if TYPE_CHECKING:
    from bayesrisk._errors import InputError, ReliabilityWarning
    from bayesrisk.api.before_fitting import build_model, prior_curves
    from bayesrisk.api.by_value import ByValue, by
    from bayesrisk.api.comparison import Comparison, compare
    from bayesrisk.api.decision_results import Forecast, Programme, Survivor
    from bayesrisk.api.demonstration import Demonstration, demonstrate
    from bayesrisk.api.fit_result import Fit
    from bayesrisk.api.fitting import fit
    from bayesrisk.api.new_table_results import MeanRisk, Validation
    from bayesrisk.api.opening import open_fit
    from bayesrisk.api.ranking import Ranking, rank
    from bayesrisk.api.record import Record
    from bayesrisk.api.severities import severities
    from bayesrisk.api.severities_result import Severities
    from bayesrisk.api.simulation import simulate
    from bayesrisk.api.simulation_result import Simulation
    from bayesrisk.data import datasets
    from bayesrisk.data.observations import Observations
    from bayesrisk.data.reader import read
    from bayesrisk.data.suggestions.results import Suggestion, Suggestions
    from bayesrisk.data.suggestions.search import suggest

_HOMES = {
    "ByValue": "api.by_value",
    "Comparison": "api.comparison",
    "Demonstration": "api.demonstration",
    "Fit": "api.fit_result",
    "Forecast": "api.decision_results",
    "InputError": "_errors",
    "MeanRisk": "api.new_table_results",
    "Observations": "data.observations",
    "Programme": "api.decision_results",
    "Ranking": "api.ranking",
    "Record": "api.record",
    "ReliabilityWarning": "_errors",
    "Severities": "api.severities_result",
    "Simulation": "api.simulation_result",
    "Suggestion": "data.suggestions.results",
    "Suggestions": "data.suggestions.results",
    "Survivor": "api.decision_results",
    "Validation": "api.new_table_results",
    "build_model": "api.before_fitting",
    "by": "api.by_value",
    "compare": "api.comparison",
    "demonstrate": "api.demonstration",
    "fit": "api.fitting",
    "open_fit": "api.opening",
    "prior_curves": "api.before_fitting",
    "rank": "api.ranking",
    "read": "data.reader",
    "severities": "api.severities",
    "simulate": "api.simulation",
    "suggest": "data.suggestions.search",
}

__all__ = [
    "ByValue",
    "Comparison",
    "Demonstration",
    "Fit",
    "Forecast",
    "InputError",
    "MeanRisk",
    "Observations",
    "Programme",
    "Ranking",
    "Record",
    "ReliabilityWarning",
    "Severities",
    "Simulation",
    "Suggestion",
    "Suggestions",
    "Survivor",
    "Validation",
    "build_model",
    "by",
    "compare",
    "datasets",
    "demonstrate",
    "fit",
    "open_fit",
    "prior_curves",
    "rank",
    "read",
    "severities",
    "simulate",
    "suggest",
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
