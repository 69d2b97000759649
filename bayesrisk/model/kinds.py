"""Builds the curves that `--family average`, `--joint` and `--combine` ask for, and refuses what they do not take."""

from collections.abc import Mapping, Sequence
from enum import StrEnum

from bayesrisk._errors import InputError, unknown
from bayesrisk.model.constraints import Constraints, constraints_of, joined_constraints
from bayesrisk.model.curves import (
    AveragedCurve,
    CombinedCurve,
    Curve,
    LocationScaleCurve,
    OrdinalCurve,
    SequentialCurve,
    SingleCurve,
)
from bayesrisk.model.families import FAMILIES, Family, ShiftedFamily

# --min-shape, --min-threshold and --max-threshold.
Bounds = tuple[float | None, float | None, float | None]


class Joint(StrEnum):
    """The models of several severity groupings at once. The values are those of `--joint`."""

    ORDINAL = "ordinal"
    SEQUENTIAL = "sequential"


def averaged_families(names: Sequence[str]) -> tuple[Family, ...]:
    for name in names:
        if name not in FAMILIES:
            raise unknown("family to average over, called", name, FAMILIES)
        if isinstance(FAMILIES[name], ShiftedFamily):
            raise InputError(
                f"{name} cannot be averaged: its likelihood may be unbounded, so its weight would mean nothing. "
                "Leave it out of --families, and fit it alone."
            )
    if len(names) < 2:
        raise InputError("An average needs two families or more. Name them, as --families weibull,lognormal.")
    return tuple(FAMILIES[name] for name in names)


def averaged_curve(members: list[SingleCurve], fix: Mapping[str, float], bounds: Bounds) -> tuple[Curve, Constraints]:
    """Only a coefficient means the same in every family, and only among families with the same g."""
    is_same_g = len({member.axis.log for member in members}) == 1
    if any(bound is not None for bound in bounds) or not all(is_same_g and name.startswith("coef[") for name in fix):
        raise InputError(
            "A fixed or bounded parameter belongs to one family, so --family average takes --fix only for a "
            "coefficient. State what is known as a range with --prior, or fit that family."
        )
    curve = AveragedCurve.of(members, [member.name for member in members])
    return curve, joined_constraints(curve, [constraints_of(member, fix) for member in members])


def joint_curve(
    joint: Joint, single: Curve, groupings: Sequence[float], fix: Mapping[str, float], bounds: Bounds
) -> tuple[Curve, Constraints]:
    """What is fixed or bounded holds for all groupings."""
    plain = _two_parameter(single, "--joint")
    if any(name.startswith(("intercept", "scale")) for name in fix):
        raise InputError("With --joint, each grouping has its own location. --fix takes the shape, sigma or a coef.")
    labels = [f"{grade:g}" for grade in groupings]
    if joint == Joint.SEQUENTIAL:
        steps = SequentialCurve.of([plain] * len(labels), labels)
        return steps, joined_constraints(steps, [constraints_of(plain, fix, *bounds)] * len(labels))
    curve = OrdinalCurve(
        terms=plain.terms,
        x_centre=plain.x_centre,
        x_sd=plain.x_sd,
        family=plain.family,
        own_axis=plain.axis,
        labels=tuple(labels),
    )
    return curve, constraints_of(curve, fix, *bounds)


def combined_curve(single: Curve) -> Curve:
    plain = _two_parameter(single, "--combine")
    return CombinedCurve(
        terms=plain.terms, x_centre=plain.x_centre, x_sd=plain.x_sd, family=plain.family, own_axis=plain.axis
    )


def _two_parameter(curve: Curve, flag: str) -> LocationScaleCurve:
    if not isinstance(curve, LocationScaleCurve):
        raise InputError(
            f"{flag} needs one location-scale family, such as weibull, lognormal or logistic. It does not take "
            "weibull3, gamma, a mixture or the average."
        )
    return curve
