"""What the PyMC model is made from: a `Blueprint`, which holds no number, and the data, which hold all of them.

Equal blueprints give equal graphs, so a blueprint serves as the key of the compiled code. Nothing here imports PyMC,
which a fit needs only to compile a graph for the first time.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from bayesrisk._types import Array
from bayesrisk.bayes.priors.by_parts import prior_numbers
from bayesrisk.bayes.priors.placement import VECTORS, joint_coefficients
from bayesrisk.bayes.priors.prior import Prior, Priors
from bayesrisk.data.observations import INTERVAL, kinds_of
from bayesrisk.model.curves import Curve, SingleCurve
from bayesrisk.model.families import FAMILIES, Family
from bayesrisk.model.parameters import Parameter
from bayesrisk.model.rows import Rows
from bayesrisk.model.specification import Model
from bayesrisk.model.standard import LargestExtreme, Logistic, Normal, SmallestExtreme

# Names of the model's free variables, and of its data. The rows' data have one of two prefixes.
COEFFICIENTS = "coef_raw"
GROUP_EFFECTS, EARLIER_GROUP_EFFECTS = "group_effect_raw", "earlier_group_effect_raw"
FAMILY_NUMBER, FAMILY_SD = "family_number", "family_sd"
GROUP_COUNT = "group_count"
OWN, EARLIER = "specimen_", "earlier_"

# The distributions among which `FAMILY_NUMBER` chooses; see any_family.py.
STANDARDS = (SmallestExtreme, LargestExtreme, Normal, Logistic)
# Up to this many rows, a graph that serves more models is worth its greater cost.
_MOST_ROWS = 300


def raw_name(prior: Prior) -> str:
    """The name of the free variable that is the z of a prior's coordinate."""
    return f"{prior.name}_raw".replace("/", "÷")


@dataclass(frozen=True)
class Blueprint:
    """All that shapes the graph. `data` has the name and the number of dimensions of each `pm.Data`.

    Without `intervals`, their costly branch is left out. The names and the numbers of covariates and of groups shape
    no graph, unless a coefficient has a prior apart from the others'.
    """

    kind: tuple[tuple[Family, ...], tuple[Parameter, ...]]
    priors: tuple[Prior, ...]
    groups: bool
    earlier_groups: int
    data: tuple[tuple[str, int], ...]
    intervals: bool
    # They hold no number, and `kind` and `priors` stand for them in comparisons.
    curve: SingleCurve = field(compare=False, repr=False)
    every_prior: tuple[Prior, ...] = field(compare=False, repr=False)

    @classmethod
    def of(cls, model: Model, priors: Priors, groups: int, is_public: bool = False) -> "Blueprint":
        """The model that users get is written out for its own family, and takes any kind of row."""
        curve, rows, data = model.single.bare(), model.rows, model_data(model, priors, groups, is_public)
        if FAMILY_NUMBER in data:
            # This family has every public name that the others on its axis have.
            curve = replace(curve, families=(FAMILIES["weibull" if curve.axis.log else "normal"],))
        every_prior = tuple(prior.without_numbers() for prior in priors.each)
        parameters, shaping = _without_terms(curve, every_prior)
        return cls(
            kind=(curve.families, parameters),
            priors=shaping,
            groups=bool(groups),
            earlier_groups=0 if priors.earlier is None else priors.earlier.rows.groups,
            data=tuple((name, value.ndim) for name, value in data.items()),
            intervals=is_public
            or _may_have_intervals(model)
            or bool(np.any(kinds_of(rows.lower, rows.upper) == INTERVAL)),
            curve=curve,
            every_prior=every_prior,
        )

    @property
    def description(self) -> str | None:
        """Text that tells it from every other. None with a user's own distribution, which no text describes whole."""
        return None if any(prior.distribution is not None for prior in self.priors) else repr(self)


def _without_terms(curve: SingleCurve, priors: tuple[Prior, ...]) -> tuple[tuple[Parameter, ...], tuple[Prior, ...]]:
    """The parameters and the priors, with one nameless prior for each vector of coefficients if it has no others."""
    joint = {role: joint_coefficients(priors, role) for role in VECTORS}
    if any(prior.parameter.role in joint and prior not in joint[prior.parameter.role] for prior in priors):
        return tuple(curve.parameters), priors
    nameless = (replace(own[0], name="", parameter=Parameter("", role, 0)) for role, own in joint.items() if own)
    return tuple(curve.parameters.local), (*(each for each in priors if each.parameter.role not in joint), *nameless)


def natural_sizes(curve: SingleCurve) -> list[int]:
    """Of the parts of the natural vector in the graph: each local entry, and then each vector of coefficients."""
    return [1] * len(curve.parameters.local) + [each.columns.stop - each.columns.start for each in curve.predictors]


def model_data(model: Model, priors: Priors, groups: int = 0, is_public: bool = False) -> dict[str, Array]:
    """The value of each `pm.Data` of the model."""
    shaping = {} if is_public else _family_numbers(model) | ({GROUP_COUNT: np.array(float(groups))} if groups else {})
    return rows_data(model, priors) | prior_numbers(model, priors) | shaping


def rows_data(model: Model, priors: Priors) -> dict[str, Array]:
    rows = {f"{OWN}{name}": values for name, values in row_data(model.curve, model.rows).items()}
    if (study := priors.earlier) is not None:
        earlier = row_data(model.curve, study.discounted(model.curve))
        if study.has_discounted_groups:
            earlier["lower_edge"], earlier["upper_edge"] = study.edges()
            earlier["count"], earlier["share"] = study.rows.weight.copy(), study.share.copy()
        rows |= {f"{EARLIER}{name}": values for name, values in earlier.items()}
    return rows


def row_data(curve: Curve, rows: Rows) -> dict[str, Array]:
    """The fields of `Tests` that the rows have, with their counts, covariates and groups."""
    data = rows.tests._asdict() | {"count": rows.weight, "group_index": rows.group}
    x = curve.columns.unstandardise(rows.x)
    for name, columns in (("covariates", curve.columns.of_location), ("sigma_covariates", curve.columns.of_sigma)):
        data[name] = x[:, columns] if columns.stop > columns.start else None
    return {name: np.array(values, dtype=float, order="C") for name, values in data.items() if values is not None}


def _is_costly(model: Model) -> bool:
    """Whether sampling takes so long that a graph without needless branches repays its compilation."""
    rows = model.rows
    return len(rows) > _MOST_ROWS or any(family.cost > 1 for family in model.curve.families)


def _may_have_intervals(model: Model) -> bool:
    """Whether its graph has their branch even if this table needs none."""
    return not _is_costly(model) and model.rows.group is None


def _family_numbers(model: Model) -> dict[str, Array]:
    """Empty for a model that needs a graph of its own."""
    curve = model.single
    standard = curve.family.paper
    if curve.weight or curve.onset or _is_costly(model) or type(standard) not in STANDARDS:
        return {}
    return {FAMILY_NUMBER: np.array(float(STANDARDS.index(type(standard)))), FAMILY_SD: np.array(standard.sd)}
