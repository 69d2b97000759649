"""`bayesrisk.simulate`: what an experiment would show, and how well each band would do on it."""

import warnings

import numpy as np

from bayesrisk import _defaults
from bayesrisk._arguments import (
    Names,
    Numbers,
    Pairs,
    mapping_of,
    number_of,
    numbers_of,
    range_of,
    share_of,
    whole_number,
)
from bayesrisk._errors import InputError, ReliabilityWarning, unknown
from bayesrisk._parallel import Runner
from bayesrisk.analysis.options import Options
from bayesrisk.api.arguments import specification_of
from bayesrisk.api.earlier_fits import Saved, analysis_in
from bayesrisk.api.fit_result import Fit
from bayesrisk.api.simulation_result import Simulation
from bayesrisk.bayes.priors.stated import named_and_stated
from bayesrisk.classical.bootstrap import check_repeats
from bayesrisk.model.methods import Band
from bayesrisk.planning.designs import DesignKind, DesignRequest
from bayesrisk.planning.performance import run_plan
from bayesrisk.planning.plan import plan_of
from bayesrisk.planning.truth import fitted_basis, stated_basis


def simulate(
    truth: Pairs | Fit = None,
    *,
    true_family: str | None = None,
    from_: Saved | None = None,
    from_posterior: bool = False,
    loads: Numbers | None = None,
    specimens: Numbers | None = None,
    design: str = _defaults.DESIGN,
    start: float | None = None,
    step: float | None = None,
    aim_risk: float = _defaults.AIM_RISK,
    exact_share: float | None = None,
    series: int = _defaults.SERIES,
    family: str | None = None,
    fix: Pairs = None,
    min_shape: float | None = None,
    prior: Pairs = None,
    bayes: bool = True,
    bands: Names = _defaults.BANDS,
    risks: Numbers = _defaults.RISKS,
    level: float = _defaults.LEVEL,
    grade_limits: Numbers = _defaults.GRADE_LIMITS,
    draws: int = _defaults.DRAWS,
    resamples: int = _defaults.RESAMPLES_IN_SIMULATION,
    seed: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: bool = True,
) -> Simulation:
    """Runs a test series many times on a known curve, and analyses each run as `fit` would.

    Use it to choose the number of specimens and their loads, and to see whether a band keeps its stated level. Ctrl-C
    returns the series that are finished.

    Parameters
    ----------
    truth : mapping or Fit, optional
        The true parameters, such as `{"shape": 4, "scale": 5}`; "median" may stand for the scale or intercept. A fit
        here is the same as `from_`.
    true_family : str, optional
        The truth's family, if it is not the fitted one.
    from_ : Fit or path, optional
        A fit whose MLE is the truth. It brings its tests unless `loads` is given, and its model and stated priors
        unless `family`, `fix` or `min_shape` is.
    from_posterior : bool
        Whether each series' truth is drawn from that fit's posterior instead.
    loads : list, tuple or str, optional
        A list is the loads themselves. A tuple of two, or "2.5..6.5", is a range to spread the tests over.
    specimens : int or sequence of int, optional
        The specimens in a series; several sizes are compared. By default one for each load, or as many as the fit has.
    design : str
        "fixed"; "staircase", which goes down a step after an injury and else up; or "next-load", which tests where
        `Fit.next_load` advises.
    start : float, optional
        The staircase's first load. By default the middle of `loads`.
    step : float, optional
        The staircase's step. By default a quarter of the range of `loads`.
    aim_risk : float
        The "next-load" design learns about the load at this risk.
    exact_share : float, optional
        The share of injuries whose threshold is measured exactly. By default none, or as in the fit's own tests.
    series : int
        The number of simulated series of each size.
    family : str, optional
        The family that is fitted to each series. By default the truth's, or else "weibull".
    fix : mapping, optional
        Parameters to hold in each fit, such as `{"shape": 3.5}`.
    min_shape : float, optional
        A lower bound on the shape in each fit.
    prior : str or mapping, optional
        The priors of each fit, as `fit` takes them.
    bayes : bool
        Whether the credible band is checked too.
    bands : str or sequence of str
        The classical bands to check, named as in `fit`.
    risks : float or sequence of float
        The risks whose loads are checked.
    level : float
        The level of all limits, between 0 and 1.
    grade_limits : sequence of three floats
        The relative widths, (upper − lower)/estimate, up to which a band is graded good, fair and marginal.
    draws : int
        Draws in each of four chains, where a posterior is sampled rather than integrated on a grid.
    resamples : int
        The number of resamples in each series, for the bootstrap band.
    seed : int, optional
        The same seed gives the same numbers. The default is fixed, so a call repeats without it.
    jobs : int, optional
        The most local cores to use for repeated work. By default all. It never changes a result.
    scheduler : str, optional
        The address of a Dask scheduler that does this work instead.
    progress : bool
        Whether to show progress bars on a terminal.

    Returns
    -------
    Simulation
        Each band's coverage, bias and width, by size and risk.

    Examples
    --------
    >>> truth = {"shape": 4, "scale": 5}
    >>> runs = br.simulate(truth, loads="2.5..6.5", specimens=40, risks=0.25, series=20, bayes=False, seed=1)
    >>> runs.table[["specimens", "method", "coverage", "width", "grade"]].round(2)
       specimens   method  coverage  width grade
    0         40     wald       1.0   0.36  good
    1         40  profile       1.0   0.38  good
    """
    options = Options.checked(
        level=level,
        risks=risks,
        bands=bands,
        grade_limits=grade_limits,
        draws=draws,
        resamples=resamples,
        seed=seed,
    )
    if isinstance(truth, Fit) and from_ is None:
        from_ = truth
        truth = None
    if (from_ is not None and (truth or true_family)) or (from_ is None and from_posterior):
        raise InputError("Give the truth either by --truth, or by --from and perhaps --from-posterior.")
    if Band.POSTERIOR_SIMULTANEOUS in options.bands or (not bayes and (prior or Band.POSTERIOR in options.bands)):
        raise InputError("A simulation checks the pointwise posterior band and its priors, unless --no-bayes is given.")
    request = _design_request(design, loads, start, step, aim_risk, exact_share)
    if from_ is None:
        specification = specification_of(family or true_family or _defaults.FAMILY, fix=fix, min_shape=min_shape)
        basis = stated_basis(true_family or specification.family, mapping_of(truth, "--truth"), specification)  # type: ignore[arg-type]
    else:
        analysis = analysis_in(from_)
        changed = specification_of(family or analysis.family, fix=fix, min_shape=min_shape)
        is_same = family is None and fix is None and min_shape is None
        basis = fitted_basis(analysis, from_posterior, None if is_same else changed)
    plan = plan_of(basis, request, specimens, named_and_stated(prior) if bayes else None, options)
    refits = options.resamples if Band.BOOTSTRAP in options.bands else 1
    series = whole_number(series, "--series", 1)
    check_repeats(series, sum(plan.designs) * refits, "--series")
    if not plan.bands:
        raise InputError("There is nothing to check. Give --bands, or leave out --no-bayes.")
    result = Simulation(run_plan(plan, series, Runner(jobs, scheduler, progress)))
    if result.interrupted:
        warnings.warn(result.warnings[0].message, ReliabilityWarning, stacklevel=2)
    return result


def _design_request(
    design: str,
    loads: Numbers | None,
    start: float | None,
    step: float | None,
    aim_risk: float,
    exact_share: float | None,
) -> DesignRequest:
    valid = [kind.value for kind in DesignKind]
    if design not in valid:
        raise unknown("design", design, valid)
    kind = DesignKind(design)
    if kind is not DesignKind.STAIRCASE and (start is not None or step is not None):
        raise InputError("--start and --step belong to --design staircase.")
    if exact_share is not None and not 0 <= number_of(exact_share, "--exact-share") <= 1:
        raise InputError(f"--exact-share is {exact_share}. Give the share of injuries measured exactly, from 0 to 1.")
    is_range = (isinstance(loads, str) and ".." in loads) or (isinstance(loads, tuple) and len(loads) == 2)
    if loads is None:
        values = np.empty(0)
    elif is_range:
        values = np.array(range_of(loads, "--loads"))
    else:
        values = numbers_of(loads, "--loads")
    return DesignRequest(
        kind=kind,
        loads=values,
        is_range=is_range,
        start=start,
        step=step,
        aim_risk=share_of(aim_risk, "--aim-risk"),
        exact_share=exact_share,
    )
