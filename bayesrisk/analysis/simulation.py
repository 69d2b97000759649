"""`bayesrisk.simulate`: what an experiment would show, and how well each band would do on it."""

import warnings
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from bayesrisk._errors import InputError, ReliabilityWarning, unknown
from bayesrisk._parallel import Interrupted, Runner
from bayesrisk.analysis import planning
from bayesrisk.analysis.entry import Pairs, Saved, opened, specification_of
from bayesrisk.analysis.options import (
    Names,
    Numbers,
    Options,
    mapping_of,
    number_of,
    share_of,
    whole_number,
)
from bayesrisk.analysis.result import Fit
from bayesrisk.analysis.scores import Simulation
from bayesrisk.analysis.series import Plan, run_series
from bayesrisk.bayes.priors import Priors, default_priors, with_stated
from bayesrisk.classical.bootstrap import check_repeats
from bayesrisk.data.observations import loads_of
from bayesrisk.model.design import Design
from bayesrisk.model.specification import model_at_loads, model_of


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
    if design not in planning.DESIGNS:
        raise unknown("design", design, planning.DESIGNS)
    if design != "staircase" and (start is not None or step is not None):
        raise InputError("--start and --step belong to --design staircase.")
    share = 0.0 if exact_share is None else number_of(exact_share, "--exact-share")
    if not 0 <= share <= 1:
        raise InputError(f"--exact-share is {share:g}. Give the share of injuries measured exactly, from 0 to 1.")

    planned, is_range = planning.planned_loads(loads)
    specification = specification_of(family or true_family or "weibull", fix=fix, min_shape=min_shape)
    own_design, stated, x = None, Priors(()), np.empty(0)
    if from_ is None:
        curves = planning.stated_truth(true_family or specification.family, mapping_of(truth, "--truth"))  # type: ignore[arg-type]
    else:
        state = opened(from_)._state
        curves, x = planning.fitted_truth(state, from_posterior), state.setup.x_at()
        if family is None and fix is None and min_shape is None:
            specification, stated = state.setup.specification, state.priors or stated
        elif family is None:
            specification = replace(specification, family=state.model.curve.name)
        if loads is None and design == "fixed":
            own_design = Design.of(state.model.rows)
            if exact_share is not None:
                own_design = replace(own_design, measured=share, step=0 * own_design.step)
        else:  # new loads have no covariates: the series is run at the fit's own point
            if curves.curve.terms:
                fixed = {
                    name: value
                    for name, value in specification.fix.items()
                    if not name.startswith(("coef", "intercept", "scale"))
                }
                specification, stated = replace(specification, fix=fixed), Priors(())
            curves, x = planning.at_one_point(curves, x), np.empty(0)
            if loads is None:
                planned = loads_of(state.model.rows.lower, state.model.rows.upper)
    if own_design is None and not len(planned) and design == "fixed":
        raise InputError("Say at which loads to test, as --loads 2.5..6.5 or --loads 3,4,5.")

    usual = (
        int(state.model.rows.specimens) if from_ is not None and loads is None else None if is_range else len(planned)
    )
    sizes = planning.sizes_of(specimens, usual)
    refits = options.resamples if "bootstrap" in options.bands else 1
    check_repeats(whole_number(series, "--series", 1), sum(sizes) * refits, "--series")
    if own_design is not None:
        curve = state.model.curve
        model = model_of(
            specification,
            replace(state.model.rows, x=curve.x_centre + curve.x_scale * state.model.rows.x),
            curve.terms,
        )[0]
    else:
        known = (
            np.linspace(planned[0], planned[1], 11)
            if is_range
            else planned
            if len(planned)
            else np.array([start or 1.0])
        )
        model = model_at_loads(specification, known)
        if (model.curve.axis.log or curves.curve.axis.log) and known.min() < 0:
            raise InputError("--loads has a negative load, and this family starts at 0. Give positive loads.")
    if prior:
        point = curves.curve.x_centre + curves.curve.x_scale * x
        stated = with_stated(default_priors(model), model, mapping_of(prior, "--prior"), point)

    designs: dict[int, Any] = {}
    for size in sizes:
        if own_design is not None:
            designs[size] = own_design.resized(size)
        elif design == "fixed":
            designs[size] = planning.fixed_design(planned, is_range, size, share)
        else:
            designs[size] = planning.adaptive_design(
                design, planned, start, step, model, stated, share_of(aim_risk, "--aim-risk")
            )
    plan = Plan(curves, x, designs, share, specification, options, stated if bayes else None)
    if not plan.methods:
        raise InputError("There is nothing to check. Give --bands, or leave out --no-bayes.")
    return run_plan(plan, series, Runner(jobs, scheduler, progress))


def run_plan(plan: Plan, series: int, runner: Runner) -> Simulation:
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
