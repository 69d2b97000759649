"""`bayesrisk.severities`."""

from dataclasses import replace
from typing import Any

import numpy as np

from bayesrisk._arguments import Numbers, numbers_of
from bayesrisk._errors import InputError, unknown
from bayesrisk.analysis.one_fit import Analysis, check_posterior_cost
from bayesrisk.api.arguments import at_one_point, take_reading
from bayesrisk.api.earlier_fits import priors_of
from bayesrisk.api.fitting import fit
from bayesrisk.api.result import subject_of
from bayesrisk.api.severities_result import Severities
from bayesrisk.data.files.sources import Source
from bayesrisk.data.observations import Observations, origin_of
from bayesrisk.data.reader import grades_in, read, read_again
from bayesrisk.model.setup import set_up
from bayesrisk.model.specification import Joint
from bayesrisk.studies.joint import graded_observations, higher_grouping
from bayesrisk.studies.severities import SeverityStudy

_MOST = 20


def severities(
    source: Source, *, at_least: Numbers | None = None, joint: str | None = None, **options: Any
) -> Severities:
    """Fits a curve for each severity grouping, "grade ≥ K".

    Parameters
    ----------
    source : path, open file or DataFrame
        The table, as `read` takes it.
    at_least : float or sequence of float, optional
        The values of K. By default, or with "all", every grade above the lowest that occurs.
    joint : str, optional
        Fits one model, whose curves cannot cross: "ordinal", in which they share sigma and the coefficients, or
        "sequential", in which each step to the next grouping has its own. By default they are fitted apart.
    **options
        Those of `read`, among them `load` and either `severity` or `grades`; and those of `fit`.

    Returns
    -------
    Severities
        The fits. If they are made apart, a warning says where their curves cross.

    Examples
    --------
    >>> legs = br.datasets.leg_injury()
    >>> curves = br.severities(legs, load="rdi", severity="ais", count="drivers", at_least=[2, 3], bayes=False)
    >>> curves.load_at(0.25, bands="wald")[["at_least", "estimate", "lower", "upper"]].round(1)
       at_least  estimate  lower  upper
    0         2      46.5   41.0   52.7
    1         3      65.5   53.4   80.3
    """
    reading = take_reading(options)
    if not (reading.get("severity") or reading.get("grades")):
        raise InputError("Severity groupings need --severity (a grade column) or --grades (a count column for each).")
    if reading.get("exact"):
        raise InputError("An exact load belongs to one grade only. Leave out --exact, or fit one --at-least.")
    first = read(source, at_least=1, **reading)
    if at_least is not None and not (isinstance(at_least, str) and at_least == "all"):
        grades = np.unique(numbers_of(at_least, "--at-least"))
    else:
        grades = grades_in(first)[1:]
    if not 1 <= len(grades) <= _MOST:
        raise InputError(f"There are {len(grades)} groupings; 1 to {_MOST} are fitted. Name them, as --at-least 1,2,3.")
    readings = {int(each) if each.is_integer() else each: read_again(first, at_least=each) for each in grades.tolist()}
    column = origin_of(first).table.name(reading["severity"]) if reading.get("severity") else "grade"
    if joint is not None:
        return Severities(SeverityStudy(_joint_analyses(joint, readings, options), column))
    analyses = {grade: at_one_point(subject_of(fit(data, **options))) for grade, data in readings.items()}
    return Severities(SeverityStudy(analyses, column))


def _joint_analyses(joint: str, readings: dict[float, Observations], options: dict[str, Any]) -> dict[float, Analysis]:
    """A plain fit of the lowest grouping checks the options, and computes nothing."""
    if joint not in list(Joint):
        raise unknown("joint model", joint, [each.value for each in Joint])
    if len(readings) < 2:
        raise InputError("--joint fits two groupings or more. Name them, as --at-least 1,2,3, or leave it out.")
    groupings = list(readings.values())
    of_priors = [
        options.pop(name, None) if options.get("bayes", True) else None for name in ("prior", "prior_from", "discount")
    ]
    plain = at_one_point(subject_of(fit(groupings[0], **options)))
    specification = replace(plain.setup.specification, joint=Joint(joint), groupings=tuple(readings))
    setup, priors = set_up(graded_observations(groupings), specification), None
    if plain.has_posterior:
        check_posterior_cost(setup.model, plain.options.draws)
        priors = priors_of(setup, *of_priors)
    lowest = Analysis(setup, plain.options, priors, plain.runner)
    higher = [higher_grouping(lowest, number, origin_of(data)) for number, data in enumerate(groupings) if number]
    return dict(zip(readings, [lowest, *higher], strict=True))
