"""`bayesrisk.demonstrate`: the test that shows a risk to be under a limit."""

from dataclasses import replace

import pandas as pd

from bayesrisk import _defaults, _limits
from bayesrisk._arguments import Pairs, mapping_of, number_of, share_of, whole_number
from bayesrisk._errors import InputError, Notice
from bayesrisk.analysis.prediction import lasting_warnings
from bayesrisk.api.arguments import specification_of
from bayesrisk.api.earlier_fits import Saved, analysis_in
from bayesrisk.api.result import Study
from bayesrisk.bayes.draws import Draws
from bayesrisk.bayes.priors.stated import named_and_stated
from bayesrisk.model.covariates import describe_point
from bayesrisk.model.specification import Specification
from bayesrisk.planning.demonstration import Aim, DemonstrationPlan, Truth
from bayesrisk.planning.truth import stated_basis


class Demonstration(Study[DemonstrationPlan]):
    """The plan of a demonstration test, made by `bayesrisk.demonstrate`. Print it for a summary."""

    @property
    def specimens(self) -> int:
        """The number of specimens in the recommended plan."""
        return int(self._subject.line["specimens"])

    @property
    def test_load(self) -> float:
        """The load to which each of them is tested."""
        return float(self._subject.line["test_load"])

    @property
    def pass_probability(self) -> float | None:
        """The chance of passing that test under the truth; None if none was given."""
        return self._subject.line.get("pass_probability")

    @property
    def table(self) -> pd.DataFrame:
        """The plan of each method.

        Returns
        -------
        DataFrame
            `method` ("classical", "averaged" or "posterior"), `specimens` and `test_load`; the level `reached` by the
            method's own measure; and the `confidence` that the test gives without a prior on the loads. With a truth,
            `pass_probability`; with a fit that has both, that is the posterior's, beside `pass_probability_mle`.
        """
        return self._subject.table.copy()


def demonstrate(
    safe_load: float,
    safe_risk: float,
    *,
    test_load: float | None = None,
    specimens: int | None = None,
    failures: int = 0,
    level: float = _defaults.LEVEL,
    family: str = _defaults.FAMILY,
    fix: Pairs = None,
    prior: Pairs = None,
    truth: Pairs = None,
    true_family: str | None = None,
    from_: Saved | None = None,
    bayes: bool = True,
) -> Demonstration:
    """Plans a test that shows the risk at a load to be under a limit.

    Give the test load to get the number of specimens, or that number to get the load. With both, it says what the
    test would show; with neither, the test is at the safe load itself.

    Parameters
    ----------
    safe_load : float
        The load at which the risk is to be shown.
    safe_risk : float
        The highest acceptable risk there, between 0 and 1.
    test_load : float, optional
        The load to which each specimen is tested.
    specimens : int, optional
        The number of specimens.
    failures : int
        The most failures with which the test is still passed.
    level : float
        The one-sided confidence, between 0 and 1.
    family : str
        A two-parameter family, named as in `fit`.
    fix : mapping, optional
        The known steepness, such as `{"shape": 2}`. A test at the safe load needs none.
    prior : mapping, optional
        A central 95% range for the steepness instead, such as `{"shape": (1.5, 3)}`. With a range for a load, such as
        "median" or "load@0.1", the posterior's plan is the recommended one.
    truth : mapping, optional
        The curve that you expect, such as `{"scale": 6000}`, for the chance of passing. A fixed steepness is its own
        too, unless it states another.
    true_family : str, optional
        The truth's family, if it is not the plan's.
    from_ : Fit or path, optional
        A fit whose posterior is the truth instead; or its MLE, if it has no posterior.
    bayes : bool
        False leaves out the posterior's plan.

    Returns
    -------
    Demonstration
        The recommended `specimens`, `test_load` and `pass_probability`, and a `table` of each method's plan.

    Examples
    --------
    >>> plan = br.demonstrate(1000, 0.1, test_load=1500, level=0.9, fix={"shape": 2}, truth={"scale": 6000})
    >>> plan.specimens, round(plan.pass_probability, 3)
    (10, 0.535)
    """
    named, stated = named_and_stated(prior)
    if named or (stated and not bayes) or any(hasattr(each, "owner") for each in stated.values()):
        raise InputError(
            "A demonstration takes priors as ranges, such as --prior shape=1.5..3, and not with --no-bayes."
        )
    specification = specification_of(family, fix=fix, prior=prior)
    aim = _aim(specification, safe_load, safe_risk, level, failures, test_load, specimens)
    plan = DemonstrationPlan(aim, specification, stated, bayes, {})
    plan.steepness  # noqa: B018  the model is refused before a truth is built on it
    if from_ is not None and (truth or true_family):
        raise InputError("Give the truth either by --truth, or by --from.")
    if from_ is not None:
        truths, notices = _fitted_truths(from_)
        plan = replace(plan, truths=truths, of_the_truth=notices)
    elif truth or true_family:
        plan = replace(plan, truths={"pass_probability": _stated_truth(specification, truth, true_family)})
    plan.table  # noqa: B018  a plan that does not exist is refused by this call, not on first use
    return Demonstration(plan)


def _aim(
    specification: Specification,
    safe_load: float,
    safe_risk: float,
    level: float,
    failures: int,
    test_load: float | None,
    specimens: int | None,
) -> Aim:
    if test_load is None and specimens is None:
        test_load = safe_load
    loads = {"--safe-load": safe_load} | ({} if test_load is None else {"--test-load": test_load})
    for flag, load in loads.items():
        if number_of(load, flag) <= 0 and specification.members[0].log_axis:
            raise InputError(f"{flag} is {load}, and a {specification.family} curve starts at 0. Give a load above 0.")
    failures = whole_number(failures, "--failures", 0, _limits.DEMONSTRATED_SPECIMENS - 1)
    if specimens is not None and whole_number(specimens, "--specimens", 1, _limits.DEMONSTRATED_SPECIMENS) <= failures:
        raise InputError(f"With {failures:,} failures allowed, {specimens:,} specimens always pass. Lower --failures.")
    return Aim(
        safe_load=number_of(safe_load, "--safe-load"),
        safe_risk=share_of(safe_risk, "--safe-risk"),
        level=share_of(level, "--level"),
        failures=failures,
        test_load=None if test_load is None else number_of(test_load, "--test-load"),
        specimens=None if specimens is None else int(specimens),
    )


def _stated_truth(specification: Specification, truth: Pairs, true_family: str | None) -> Truth:
    values, family = mapping_of(truth, "--truth"), true_family or specification.family
    if family == specification.family and not values.keys() & {"shape", "sigma"}:
        values = {**specification.fix, **values}
    basis = stated_basis(family, values, specification)
    return Truth(basis.truth, basis.x, "the stated truth")


def _fitted_truths(saved: Saved) -> tuple[dict[str, Truth], tuple[Notice, ...]]:
    """By JSON key, the one to report last. With groups, each specimen is of a new one."""
    analysis = analysis_in(saved)
    analysis.check_has_curve()
    setup, truths = analysis.setup, {}
    where = f" at {describe_point(setup.at)}" if setup.at else ""
    if setup.groups:
        where += f", with each specimen from another {setup.specification.group}"
    if analysis.has_mle:
        key = "pass_probability_mle" if analysis.has_posterior else "pass_probability"
        curve = Draws(analysis.model.curve, analysis.estimate.theta[None])
        truths[key] = Truth(curve, analysis.x_at(), f"that fit's MLE{where}")
    if analysis.has_posterior:
        truths["pass_probability"] = Truth(analysis.posterior.curves, analysis.x_at(), f"that fit's posterior{where}")
    return truths, tuple(each._replace(message=f"Of that fit: {each.message}") for each in lasting_warnings(analysis))
