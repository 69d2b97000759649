"""`bayesrisk.fit`."""

import pandas as pd

from bayesrisk import _defaults, _limits
from bayesrisk._arguments import Names, Numbers, Pairs
from bayesrisk._errors import InputError
from bayesrisk._parallel import Runner
from bayesrisk.analysis.one_fit import Analysis, check_posterior_cost
from bayesrisk.analysis.options import Options
from bayesrisk.api.arguments import arguments_of, specification_of
from bayesrisk.api.earlier_fits import Saved, priors_of
from bayesrisk.api.fit_result import Fit
from bayesrisk.classical.bootstrap import check_repeats
from bayesrisk.data.observations import Observations
from bayesrisk.data.reader import as_observations
from bayesrisk.model.methods import Band
from bayesrisk.model.setup import set_up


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
    given = locals()
    options = Options.checked(**arguments_of(Options, given))
    specification = specification_of(**arguments_of(specification_of, given))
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
