"""`bayesrisk.simulate`: what an experiment would show, and how well each band would do on it."""

import warnings
from functools import partial

from bayesrisk._errors import InputError, ReliabilityWarning
from bayesrisk._parallel import Interrupted, Runner
from bayesrisk.analysis import planning
from bayesrisk.analysis.entry import Pairs, Saved, opened, specification_of
from bayesrisk.analysis.options import (
    Names,
    Numbers,
    Options,
    mapping_of,
    whole_number,
)
from bayesrisk.analysis.result import Fit
from bayesrisk.analysis.scores import Simulation
from bayesrisk.analysis.series import Plan, run_series
from bayesrisk.classical.bootstrap import check_repeats


def simulate(
    truth: Pairs | Fit = None,
    *,
    true_family: str | None = None,
    from_: Saved | None = None,
    from_posterior: bool = False,
    loads: Numbers | None = None,
    specimens: Numbers | None = None,
    design: str = "fixed",
    start: float | None = None,
    step: float | None = None,
    aim_risk: float = 0.25,
    exact_share: float | None = None,
    series: int = 1000,
    family: str | None = None,
    fix: Pairs = None,
    min_shape: float | None = None,
    prior: Pairs = None,
    bayes: bool = True,
    bands: Names = ("wald", "profile"),
    risks: Numbers = (0.05, 0.25, 0.5),
    level: float = 0.95,
    grade_limits: Numbers = (0.5, 1.0, 1.5),
    draws: int = 1000,
    resamples: int = 200,
    seed: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: bool = True,
) -> Simulation:
    """Runs a test series many times on a known curve, and analyses each run as `fit` would.

    The truth is stated, as `{"shape": 4, "scale": 5}`, or is a fit. `loads` is a list of loads, or a range
    as "2.5..6.5" or a tuple of two. See `bayesrisk simulate --help` for the rest. Ctrl-C returns the series
    that are finished.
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
        truth, from_ = None, truth
    if (from_ is not None and (truth or true_family)) or (from_ is None and from_posterior):
        raise InputError("Give the truth either by --truth, or by --from and perhaps --from-posterior.")
    if "posterior-simultaneous" in options.bands or (not bayes and (prior or "posterior" in options.bands)):
        raise InputError("A simulation checks the pointwise posterior band and its priors, unless --no-bayes is given.")
    layout = planning.Layout.checked(design, loads, start, step, aim_risk, exact_share)
    if from_ is None:
        specification = specification_of(family or true_family or "weibull", fix=fix, min_shape=min_shape)
        basis = planning.stated_basis(true_family or specification.family, mapping_of(truth, "--truth"), specification)  # type: ignore[arg-type]
    else:
        state = opened(from_)._state
        changed = specification_of(family or state.model.curve.name, fix=fix, min_shape=min_shape)
        is_same = family is None and fix is None and min_shape is None
        basis = planning.fitted_basis(state, from_posterior, None if is_same else changed)
    plan = planning.plan_of(basis, layout, specimens, mapping_of(prior, "--prior") if bayes else None, options)
    refits = options.resamples if "bootstrap" in options.bands else 1
    series = whole_number(series, "--series", 1)
    check_repeats(series, sum(plan.designs) * refits, "--series")
    if not plan.methods:
        raise InputError("There is nothing to check. Give --bands, or leave out --no-bayes.")
    return _run(plan, series, Runner(jobs, scheduler, progress))


def _run(plan: Plan, series: int, runner: Runner) -> Simulation:
    tasks = [(size, number) for number in range(series) for size in plan.designs]
    try:
        finished = dict(enumerate(runner.map(partial(run_series, plan), tasks, "Series")))
    except Interrupted as stop:
        if not stop.finished:
            raise
        finished = stop.finished
    result = Simulation(plan, {tasks[at]: finished[at] for at in sorted(finished)}, len(tasks))
    if result.interrupted:
        warnings.warn(result.warnings[0].message, ReliabilityWarning, stacklevel=3)
    return result
