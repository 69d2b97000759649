"""A prior from an earlier study: the power prior.

The prior is multiplied by the earlier study's own likelihood, raised to the discount. A discount of 1 is
therefore the same as pooling the two tables, whatever shape the earlier posterior had. The default priors
follow the rows of both studies, and those that the earlier fit stated are kept, widened by the discount.

With groups, the likelihood is a product over groups and not over rows; earlier_groups.py discounts each group's.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bayesrisk._errors import InputError
from bayesrisk._types import Array
from bayesrisk._words import listed, number
from bayesrisk.bayes.priors.defaults import default_priors
from bayesrisk.bayes.priors.earlier_study import EarlierStudy
from bayesrisk.bayes.priors.prior import Named, Priors, Source
from bayesrisk.bayes.priors.stated import takes_two_loads
from bayesrisk.classical.concave import COEFFICIENTS, STEEPNESS, Concave
from bayesrisk.data.observations import origin_of
from bayesrisk.data.roles.names import known_unit
from bayesrisk.model.combinations import Feature, check
from bayesrisk.model.predictors import Columns
from bayesrisk.model.rows import Rows, tested_loads
from bayesrisk.model.setup import Setup
from bayesrisk.model.specification import Model, Specification, model_of

# Likelihood-ratio statistics on one degree of freedom, at p = 0.01 and 0.001.
CONFLICT, _GROSS_CONFLICT = 6.63, 10.83
# Studies in gross conflict whose thresholds differ by this factor are refused; a pound-force is 4.4 newtons.
_OTHER_UNIT = 3.0
# So are those whose loads differ by this factor, in conflict or not.
_OTHER_PREFIX = 200.0

_SAME_UNIT = (
    "Give the loads, and any covariates, in one unit in both studies. If they are, the earlier study says "
    "nothing about these specimens: leave out --prior-from."
)


def priors_from_earlier(setup: Setup, earlier: Setup, earlier_priors: Priors, discount: float, named: Named) -> Priors:
    """The priors of `setup`: the `named` ones, given the earlier fit's rows and priors."""
    if not 0 < discount <= 1:
        raise InputError(
            f"--discount is {discount:g}. Give the share of the earlier study to keep, above 0 and up to 1."
        )
    _check_same_model(setup, earlier)
    _check_named_units(origin_of(setup.data).load_name, origin_of(earlier.data).load_name)
    model, old = setup.model, earlier.model
    study = EarlierStudy(old.unstandardised_rows, np.ones(len(old.rows)))
    if earlier_priors.earlier is not None:
        study = _joined(study, earlier_priors.earlier)
    if study.rows.lowest_injury <= model.floor:
        raise InputError(
            f"The earlier study has an injury at {number(study.rows.lowest_injury)}, where this curve has no risk. "
            "Lower the threshold's bound, or leave out --prior-from."
        )
    _check_same_unit(model, study)
    study = replace(study, share=study.share * discount)

    priors = default_priors(model, study, named)
    if not priors.members:
        return _with_earlier_stated(priors, model, earlier_priors, discount)
    old_members = earlier_priors.members or [Priors()] * len(priors.members)
    pairs = zip(priors.with_models(model), old_members, strict=True)
    return replace(priors, members=tuple(_with_earlier_stated(own, each, old, discount) for (each, own), old in pairs))


def _with_earlier_stated(priors: Priors, model: Model, earlier_priors: Priors, discount: float) -> Priors:
    for prior in earlier_priors.each:
        if prior.source is not Source.DEFAULT and (not prior.is_second_load or takes_two_loads(model)):
            widened = prior.as_normal(prior.centre, prior.width / np.sqrt(discount))
            priors = priors.with_prior(replace(widened, source=Source.EARLIER))
    return priors


def _check_same_model(setup: Setup, earlier: Setup) -> None:
    for each in (setup, earlier):
        check(each.model.features, Feature.EARLIER)
    curve, old = setup.model.curve, earlier.model.curve
    for name, levels in setup.covariates.levels.items():
        old_levels = earlier.covariates.levels.get(name)
        if levels and old_levels and list(levels) != list(old_levels):
            raise InputError(
                f"--prior-from needs the same categories in both fits, but {name} is {listed(old_levels)} in the "
                f"earlier one and {listed(levels)} here. Fit both tables as one, or state ranges with --prior."
            )
    is_same = (old.name, old.families, old.columns.terms) == (curve.name, curve.families, curve.columns.terms)
    if not is_same:
        raise InputError(
            "--prior-from needs the same family and the same covariates in both fits; the earlier one is "
            f"{old.name} with {listed(old.columns.terms) or 'no covariates'}. Refit it, or state ranges with --prior."
        )
    if bool(setup.groups) != bool(earlier.groups):
        raise InputError(
            "--prior-from needs --group in both fits or in neither, since with it sigma is the scatter within one "
            "group. Where each specimen has its own donor, give --group a column that names the specimens."
        )


def _joined(first: EarlierStudy, second: EarlierStudy) -> EarlierStudy:
    rows = second.rows
    if rows.group is not None:
        rows = replace(rows, group=rows.group + first.rows.groups)
    return EarlierStudy(first.rows.joined(rows), np.concatenate([first.share, second.share]))


class Contrast(NamedTuple):
    """The likelihood-ratio statistic for a common location, and this study's thresholds over the earlier one's.

    The ratio is NaN unless all loads are positive.
    """

    statistic: float
    ratio: float


def contrast(model: Model, study: EarlierStudy) -> Contrast:
    """Under a plain two-parameter family, whose likelihood has a least upper bound even without an MLE."""
    rows = model.unstandardised_rows.joined(study.rows)
    rows = replace(rows, group=None)
    family = "normal" if rows.lowest_injury <= 0 or tested_loads(rows)[0].min() < 0 else "lognormal"
    if family == "lognormal" and model.is_plain and model.curve.axis.log:
        family = model.curve.name
    is_new = np.arange(len(rows)) < len(model.rows)
    common = model_of(Specification(family), rows, model.curve.columns)[0]
    apart = model_of(
        Specification(family),
        replace(rows, x=np.column_stack([rows.x, is_new])),
        Columns((*common.curve.columns.terms, "")),
    )[0]
    peak = Concave(apart).solve()
    statistic = 2 * (peak.value - Concave(common).solve().value)
    with np.errstate(all="ignore"):
        shift = (
            peak.point[COEFFICIENTS][-1] / peak.point[STEEPNESS] * apart.curve.axis.spread / apart.curve.columns.sd[-1]
        )
        return Contrast(float(statistic), float(np.exp(shift)) if apart.curve.axis.log else np.nan)


def _check_named_units(name: str, earlier_name: str) -> None:
    unit, earlier_unit = known_unit(name), known_unit(earlier_name)
    if unit and earlier_unit and unit != earlier_unit:
        raise InputError(
            f"The load is {name} here and {earlier_name} in the earlier study. Give the loads in one unit in both, "
            "and name the columns accordingly."
        )


def _check_same_unit(model: Model, study: EarlierStudy) -> None:
    found = contrast(model, study)
    if found.statistic > _GROSS_CONFLICT and _is_beyond(found.ratio, _OTHER_UNIT):
        raise InputError(f"These thresholds are about {number(found.ratio, 2)} times the earlier study's. {_SAME_UNIT}")
    ratio = _typical_load(model.rows) / _typical_load(study.rows)
    if not model.curve.columns.terms and _is_beyond(ratio, _OTHER_PREFIX):
        raise InputError(f"These loads are about {number(ratio, 2)} times the earlier study's. {_SAME_UNIT}")


def _is_beyond(ratio: Array | float, factor: float) -> bool:
    return bool(ratio > factor or ratio < 1 / factor)


def _typical_load(rows: Rows) -> float:
    """The median size of the loads that are not 0; NaN if there are none."""
    loads = np.abs(tested_loads(rows)[0])
    return float(np.median(loads[loads > 0])) if loads.any() else np.nan
