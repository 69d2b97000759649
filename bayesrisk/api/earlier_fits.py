"""An earlier fit as an argument, and the priors that it and the stated ones make."""

import os

from bayesrisk import _defaults
from bayesrisk._arguments import Pairs, number_of
from bayesrisk._errors import InputError
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.api.fit_result import Fit
from bayesrisk.api.result import subject_of
from bayesrisk.bayes.earlier import priors_from_earlier
from bayesrisk.bayes.priors.defaults import default_priors
from bayesrisk.bayes.priors.prior import Named, Priors
from bayesrisk.bayes.priors.stated import named_and_stated, with_stated
from bayesrisk.model.setup import Setup

Saved = Fit | str | os.PathLike[str]


def analysis_in(saved: Saved) -> Analysis:
    """That of a fit of one curve, which is opened if it is a file."""
    if isinstance(saved, Fit):
        return subject_of(saved)
    from bayesrisk.output.saved import open_saved

    subject = open_saved(saved) if isinstance(saved, str | os.PathLike) else None
    if not isinstance(subject, Analysis):
        raise InputError("This needs the fit of one curve, not a joint model of severities. Fit one --at-least.")
    return subject


def priors_of(setup: Setup, stated: Pairs, earlier: Saved | None, discount: float | None) -> Priors:
    """The default or a standard prior, then any earlier study, and last what was stated."""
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
