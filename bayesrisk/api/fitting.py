"""`bayesrisk.fit`, and the other ways into a model: the PyMC model alone, and the prior alone."""

import os
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from bayesrisk import _defaults, _limits
from bayesrisk._arguments import Names, Numbers, Pairs, number_of, numbers_of, whole_number
from bayesrisk._errors import InputError
from bayesrisk._parallel import Runner
from bayesrisk.analysis.averaging import model_of_fit
from bayesrisk.analysis.one_fit import Analysis, check_posterior_cost
from bayesrisk.analysis.options import Options
from bayesrisk.api.arguments import specification_of
from bayesrisk.api.fit_result import Fit
from bayesrisk.api.result import subject_of
from bayesrisk.bayes.earlier import priors_from_earlier
from bayesrisk.bayes.priors.defaults import default_priors
from bayesrisk.bayes.priors.drawing import draw_prior
from bayesrisk.bayes.priors.prior import Named, Priors
from bayesrisk.bayes.priors.stated import named_and_stated, with_stated
from bayesrisk.classical.bootstrap import check_repeats
from bayesrisk.data.observations import Observations
from bayesrisk.data.reader import as_observations
from bayesrisk.model.methods import Band
from bayesrisk.model.setup import Setup, set_up
from bayesrisk.model.specification import model_at_loads

if TYPE_CHECKING:
    import pymc as pm

Saved = Fit | str | os.PathLike[str]


def fit(
    data: Observations | pd.DataFrame,
    family: str = _defaults.FAMILY,
    *,
    families: Names | None = None,
    covariates: Names | None = None,
    sigma_covariates: Names | None = None,
    background: bool = False,
    ceiling: bool = False,
    at: Pairs = None,
    fix: Pairs = None,
    min_shape: float | None = None,
    min_threshold: float | None = None,
    max_threshold: float | None = None,
    group: str | None = None,
    mode: str | None = None,
    bayes: bool = True,
    prior: Pairs = None,
    prior_from: Saved | None = None,
    discount: float | None = None,
    compare_priors: bool = False,
    draws: int = _defaults.DRAWS,
    seed: int | None = None,
    level: float = _defaults.LEVEL,
    risks: Numbers = _defaults.RISKS,
    bands: Names = _defaults.BANDS,
    resamples: int = _defaults.RESAMPLES,
    grade_limits: Numbers = _defaults.GRADE_LIMITS,
    influence_risk: float = _defaults.INFLUENCE_RISK,
    dfbetas_limit: float | None = None,
    k_limit: float | None = None,
    max_refits: int | None = None,
    load_name: str | None = None,
    unit: str | None = None,
    injury: str | None = None,
    figure_size: Numbers | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: bool = True,
) -> Fit:
    """Fits a risk curve, by maximum likelihood and by its posterior.

    The call only checks and prepares. The MLE, the bands and the posterior are each computed on first use.

    Parameters
    ----------
    data : Observations or DataFrame
        What `bayesrisk.read` returned, or one of the tables in `bayesrisk.datasets`.
    family : str
        The distribution of the thresholds: "weibull", "weibull3", "lognormal", "loglogistic", "frechet", "normal",
        "logistic", "gumbel-min", "gumbel-max", "exponential" or "gamma"; "A+B" for a mixture of two; or "average",
        which weighs several families by the data.
    families : str or sequence of str, optional
        Those of the average. By default "weibull", "lognormal", "loglogistic" and "frechet".
    covariates : str or sequence of str, optional
        Columns that move the curve's location, as names or as a formula such as "age + sex".
    sigma_covariates : str or sequence of str, optional
        Columns in which the logarithm of sigma is linear, for a scatter that changes with stress or age.
    background : bool
        Whether a share of the specimens is injured without any load, as among controls. The risk that is reported is
        then that of the load alone.
    ceiling : bool
        Whether only a share of the specimens can fail at all. A risk above it has no load, which is given as infinite.
    at : mapping, optional
        The covariate values at which the curve is reported, and to which priors on loads refer, such as
        `{"age": 65}`. By default the means and the reference levels. With several values, as `{"age": [45, 65]}`,
        there is a curve for each, and the first is the one that other questions and the priors are about.
    fix : mapping, optional
        Parameters to hold at a value, such as `{"shape": 3.5}`.
    min_shape : float, optional
        A lower bound on the shape. 1 means that the hazard cannot fall with load.
    min_threshold : float, optional
        For "weibull3": a load that is always endured. By default 0.
    max_threshold : float, optional
        For "weibull3": an upper bound on the threshold parameter.
    group : str, optional
        A column of donors or laboratories. The posterior gets a random intercept, and the MLE cluster-robust errors.
        "row" makes each row of the table a group, for batches that scatter more than chance allows.
    mode : str, optional
        A column that names each failure's mode, or several as "A+B". Each mode gets a curve of its own, and the curve
        that is reported is that of failure by any of them.
    bayes : bool
        False gives the classical results only, and never loads PyMC.
    prior : str or mapping, optional
        "jeffreys" or "broad" for a standard prior; or priors that replace default ones.
        A key is "median", "load@0.1" (the load at that risk), "shape", "sigma",
        "threshold" or "coef[age]". A value is a central 95% range or a PyMC distribution, as in
        `{"median": (3, 6), "shape": pm.Gamma.dist(4, 1)}`.
    prior_from : Fit or path, optional
        An earlier study, or its saved fit, whose posterior gives the priors.
    discount : float, optional
        The share of that study's information to keep. By default one half.
    compare_priors : bool
        Whether the result shows the loads under the standard priors too. Where that is cheap, the report always does.
    draws : int
        Posterior draws in each of the four chains.
    seed : int, optional
        The same seed gives the same numbers. The default is fixed, so a call repeats without it.
    level : float
        The level of all limits, between 0 and 1.
    risks : float or sequence of float
        The risks whose loads are reported.
    bands : str or sequence of str
        The methods for limits: "wald", "profile", "bootstrap", "wald-simultaneous", "profile-simultaneous",
        "cheng-iles" or "posterior-simultaneous". The pointwise credible band comes with the posterior anyway.
    resamples : int
        The number of resamples for the bootstrap band.
    grade_limits : sequence of three floats
        The relative widths, (upper − lower)/estimate, up to which a band is graded good, fair and marginal.
    influence_risk : float
        Each specimen's influence is measured on the load at this risk.
    dfbetas_limit : float, optional
        Specimens whose |dfbetas| is larger are flagged. By default 2/√n.
    k_limit : float, optional
        The posterior is sampled again without each specimen whose Pareto k is larger. By default ArviZ's limit.
    max_refits : int, optional
        The most rows to refit for influence and leave-one-out. By default it depends on the table's size.
    load_name : str, optional
        What to call the load in sentences, tables and figures, such as "chest deflection". By default its column's
        name. If it names a time, a distance or cycles, the result speaks of lives and failures.
    unit : str, optional
        The load's unit, such as "kN". It only labels; nothing is converted.
    injury : str, optional
        What the risk is of, such as "rib fracture".
    figure_size : str or sequence of float, optional
        The figures' width and height in inches, or text such as "85x70mm". A width alone will do.
    jobs : int, optional
        The most local cores to use for repeated work. By default all. It never changes a result.
    scheduler : str, optional
        The address of a Dask scheduler that does this work instead.
    progress : bool
        Whether to show progress bars on a terminal.

    Returns
    -------
    Fit
        Print it for a summary, and read its `warnings`. Data without an MLE are no error: the fit says why.

    Raises
    ------
    InputError
        If an argument cannot be used, or the family cannot produce the data. The message gives the remedy.

    Examples
    --------
    >>> tests = br.read(br.datasets.simulated_femurs(), load="force_kN", outcome="fracture")
    >>> fit = br.fit(tests, "weibull", bayes=False)
    >>> fit.load_at(0.25).round(2)
       risk   method  estimate  lower  upper  width grade  extrapolated
    0  0.25     wald      3.89   2.94   5.13   0.56  fair         False
    1  0.25  profile      3.89   1.88   4.74   0.74  fair         False

    With a covariate, reported at one of its values:

    >>> fit = br.fit(br.datasets.motorettes(), covariates="temp", at={"temp": 180}, bayes=False)
    >>> round(fit.mle.parameters["coef[temp]"].estimate, 3)
    -0.054
    """
    options = Options.checked(
        level=level,
        risks=risks,
        bands=bands,
        grade_limits=grade_limits,
        bayes=bayes,
        draws=draws,
        seed=seed,
        resamples=resamples,
        influence_risk=influence_risk,
        dfbetas_limit=dfbetas_limit,
        k_limit=k_limit,
        max_refits=max_refits,
        compare_priors=compare_priors,
        load_name=load_name,
        unit=unit,
        injury=injury,
        figure_size=figure_size,
    )
    specification = specification_of(
        family,
        covariates,
        at,
        fix,
        min_shape,
        min_threshold,
        max_threshold,
        group,
        families,
        sigma_covariates,
        background,
        ceiling,
        prior,
        mode,
    )
    setup = set_up(as_observations(data), specification)
    if Band.BOOTSTRAP in options.bands:
        check_repeats(options.resamples, setup.model.rows.specimens, "--resamples", _limits.FEWEST_RESAMPLES)
    priors, has_credible_band = None, any(band.is_credible for band in options.bands)
    if bayes:
        check_posterior_cost(setup.model, options.draws)
        priors = priors_of(setup, prior, prior_from, discount)
    elif prior or compare_priors or prior_from is not None or discount is not None or has_credible_band:
        raise InputError("Priors and credible bands need the posterior. Leave out either them or --no-bayes.")
    return Fit(Analysis(setup, options, priors, Runner(jobs, scheduler, progress)))


def build_model(
    data: Observations | pd.DataFrame,
    family: str = _defaults.FAMILY,
    *,
    families: Names | None = None,
    covariates: Names | None = None,
    sigma_covariates: Names | None = None,
    background: bool = False,
    ceiling: bool = False,
    at: Pairs = None,
    fix: Pairs = None,
    min_shape: float | None = None,
    min_threshold: float | None = None,
    max_threshold: float | None = None,
    group: str | None = None,
    mode: str | None = None,
    prior: Pairs = None,
    prior_from: Saved | None = None,
    discount: float | None = None,
) -> "pm.Model":
    """The PyMC model that `fit` would sample, to extend by hand and give to `pymc.sample`.

    Parameters
    ----------
    data : Observations or DataFrame
        What `bayesrisk.read` returned, or one of the tables in `bayesrisk.datasets`.
    family : str
        The distribution of the thresholds: "weibull", "weibull3", "lognormal", "loglogistic", "frechet", "normal",
        "logistic", "gumbel-min", "gumbel-max", "exponential" or "gamma"; "A+B" for a mixture of two; or "average",
        which weighs several families by the data.
    families : str or sequence of str, optional
        Those of the average. By default "weibull", "lognormal", "loglogistic" and "frechet".
    covariates : str or sequence of str, optional
        Columns that move the curve's location, as names or as a formula such as "age + sex".
    sigma_covariates : str or sequence of str, optional
        Columns in which the logarithm of sigma is linear, for a scatter that changes with stress or age.
    background : bool
        Whether a share of the specimens is injured without any load, as among controls. The risk that is reported is
        then that of the load alone.
    ceiling : bool
        Whether only a share of the specimens can fail at all. A risk above it has no load, which is given as infinite.
    at : mapping, optional
        The covariate values at which the curve is reported, and to which priors on loads refer, such as
        `{"age": 65}`. By default the means and the reference levels.
    fix : mapping, optional
        Parameters to hold at a value, such as `{"shape": 3.5}`.
    min_shape : float, optional
        A lower bound on the shape. 1 means that the hazard cannot fall with load.
    min_threshold : float, optional
        For "weibull3": a load that is always endured. By default 0.
    max_threshold : float, optional
        For "weibull3": an upper bound on the threshold parameter.
    group : str, optional
        A column of donors or laboratories. The posterior gets a random intercept, and the MLE cluster-robust errors.
        "row" makes each row of the table a group, for batches that scatter more than chance allows.
    mode : str, optional
        A column that names each failure's mode, or several as "A+B". Each mode gets a curve of its own, and the curve
        that is reported is that of failure by any of them.
    prior : str or mapping, optional
        "jeffreys" or "broad" for a standard prior; or priors that replace default ones.
        A key is "median", "load@0.1" (the load at that risk), "shape", "sigma",
        "threshold" or "coef[age]". A value is a central 95% range or a PyMC distribution, as in
        `{"median": (3, 6), "shape": pm.Gamma.dist(4, 1)}`.
    prior_from : Fit or path, optional
        An earlier study, or its saved fit, whose posterior gives the priors.
    discount : float, optional
        The share of that study's information to keep. By default one half.

    Returns
    -------
    pymc.Model
        It has a Deterministic for each parameter, and one observed variable, `specimens`. An average's families are
        sampled once here, for their weights.

    Examples
    --------
    >>> model = br.build_model(br.datasets.simulated_femurs(), prior={"median": (3, 6)})
    >>> [variable.name for variable in model.observed_RVs]
    ['specimens']
    """
    specification = specification_of(
        family,
        covariates,
        at,
        fix,
        min_shape,
        min_threshold,
        max_threshold,
        group,
        families,
        sigma_covariates,
        background,
        ceiling,
        prior,
        mode,
    )
    setup = set_up(as_observations(data), specification)
    return model_of_fit(Analysis(setup, Options(), priors_of(setup, prior, prior_from, discount), Runner()))


def prior_curves(
    loads: Numbers,
    family: str = _defaults.FAMILY,
    *,
    prior: Pairs = None,
    curves: int = _defaults.PRIOR_CURVES,
    seed: int | None = None,
) -> pd.DataFrame:
    """Risk curves drawn from the priors, to see what they claim before any test is run.

    Parameters
    ----------
    loads : sequence of float
        The planned loads. A default prior follows them as it would follow tested loads.
    family : str
        The distribution of the thresholds, named as in `fit`.
    prior : str or mapping, optional
        "jeffreys" or "broad" for a standard prior; or priors that replace default ones.
        A key is "median", "load@0.1" (the load at that risk), "shape", "sigma",
        "threshold" or "coef[age]". A value is a central 95% range or a PyMC distribution, as in
        `{"median": (3, 6), "shape": pm.Gamma.dist(4, 1)}`.
    curves : int
        How many curves to draw.
    seed : int, optional
        The same seed gives the same curves.

    Returns
    -------
    DataFrame
        Risks, with a row for each distinct load and a column for each curve.

    Examples
    --------
    >>> br.prior_curves([3, 4, 5, 6], prior={"median": (3, 6)}, curves=50, seed=1).shape
    (4, 50)
    """
    values = np.unique(numbers_of(loads, "loads"))
    model = model_at_loads(specification_of(family), values)
    named, statements = named_and_stated(prior)
    priors = with_stated(default_priors(model, named=named or Named.DEFAULT), model, statements, np.empty(0))
    drawn = draw_prior(
        model,
        priors,
        whole_number(curves, "curves", 1, 100_000),
        np.random.default_rng(_defaults.SEED if seed is None else seed),
    )
    return pd.DataFrame(drawn.risk(np.empty(0), values).T, index=pd.Index(values, name="load"))


def analysis_in(saved: Saved) -> Analysis:
    if isinstance(saved, Fit):
        return subject_of(saved)
    from bayesrisk.output.saved import open_saved

    subject = open_saved(saved) if isinstance(saved, str | os.PathLike) else None
    if not isinstance(subject, Analysis):
        raise InputError("This needs the fit of one curve, not a joint model of severities. Fit one --at-least.")
    return subject


def priors_of(setup: Setup, stated: Pairs, earlier: Saved | None, discount: float | None) -> Priors:
    named, statements = named_and_stated(stated)
    named = named or Named.DEFAULT
    if earlier is not None:
        old = analysis_in(earlier)
        if old.is_own:
            raise InputError("--prior-from needs the earlier model, and that one is your own. Give its plain fit.")
        share = _defaults.DISCOUNT if discount is None else number_of(discount, "--discount")
        priors = priors_from_earlier(setup, old.setup, old.priors or Priors(), share, named)
    elif discount is not None:
        raise InputError("--discount applies to an earlier study. Give --prior-from too, or leave it out.")
    else:
        priors = default_priors(setup.model, named=named)
    if not statements:
        return priors
    return with_stated(priors, setup.model, statements, setup.covariates.row(setup.at))
