"""The priors of a saved fit as JSON, and the migration of those that format 1 wrote."""

from collections.abc import Mapping
from dataclasses import asdict, fields
from typing import Any

import numpy as np

from bayesrisk._types import Array
from bayesrisk.bayes.priors.earlier_study import EarlierStudy
from bayesrisk.bayes.priors.prior import GROUP_SD, Anchors, Form, Named, Prior, Priors, Scatter, Source, Subject
from bayesrisk.model.curves import Curve
from bayesrisk.model.parameters import Link
from bayesrisk.model.rows import Rows

Json = dict[str, Any]

_PARTS = {"anchors": Anchors, "scatter": Scatter}


def stored_priors(priors: Priors) -> Json:
    """A PyMC distribution is code, and is left out."""
    names = [field.name for field in fields(Prior) if field.name != "distribution"]
    each = [
        {name: getattr(prior, name) for name in names}
        | {name: asdict(part) for name in _PARTS if (part := getattr(prior, name))}
        | {"parameter": prior.parameter.name}
        for prior in priors.each
    ]
    members = list(map(stored_priors, priors.members))
    return {"each": each, "order": priors.order, "cap": priors.cap, "members": members, "named": priors.named}


def earlier_arrays(priors: Priors) -> dict[str, Array | None]:
    """An earlier study's rows. An array without entries cannot be stored, and is None."""
    if priors.earlier is None:
        return {}
    arrays = {field.name: getattr(priors.earlier.rows, field.name) for field in fields(Rows)} | {
        "share": priors.earlier.share
    }
    return {f"earlier_{name}": None if values is None or not values.size else values for name, values in arrays.items()}


def _earlier_study(arrays: Mapping[str, Array]) -> EarlierStudy | None:
    own = {name.removeprefix("earlier_"): values for name, values in arrays.items() if name.startswith("earlier_")}
    if not own:
        return None
    share = own.pop("share")
    return EarlierStudy(Rows(**{"x": np.empty((len(share), 0))} | own), share)


def restored_priors(stored: Json, arrays: Mapping[str, Array], curve: Curve, file_format: int) -> Priors:
    each = stored["each"] if file_format > 1 else [_from_format_1(prior, curve) for prior in stored["each"]]
    pairs = zip(stored["members"], curve.members, strict=True) if len(curve.members) > 1 else ()
    members = tuple(restored_priors(own, arrays, member, file_format) for own, member in pairs)
    priors = tuple(_restored(prior, curve) for prior in each)
    named = Named(stored["named"]) if file_format > 3 else Named.FORMER
    return Priors(priors, stored["order"], stored["cap"], _earlier_study(arrays), members, named)


def _restored(stored: Json, curve: Curve) -> Prior:
    typed: Json = {
        "parameter": GROUP_SD if stored["parameter"] == GROUP_SD.name else curve.parameters[stored["parameter"]],
        "subject": Subject(stored["subject"]),
        "form": Form(stored["form"]),
        "link": Link(stored["link"]),
        "source": Source(stored["source"]),
    }
    typed |= {name: part(**_with_tuples(stored[name])) for name, part in _PARTS.items() if stored.get(name)}
    return Prior(**(_with_tuples(stored) | typed))


def _with_tuples(stored: Json) -> Json:
    return {name: tuple(value) if isinstance(value, list) else value for name, value in stored.items()}


def _from_format_1(old: Json, curve: Curve) -> Json:
    """Format 1 named a parameter by its index, and had one Student distribution. Its priors were independent."""
    names = {parameter.index: parameter.name for parameter in (*curve.parameters, GROUP_SD)}
    subject = Subject.PARAMETER
    if old["risk"]:
        subject = Subject.LOAD
    elif old["name"] == "gap":
        subject = Subject.GAP
    elif old["name"].startswith("shape"):
        subject = Subject.SHAPE
    return {name: old[name] for name in ("name", "centre", "width", "link", "source", "risk")} | {
        "parameter": names[old["place"]],
        "subject": subject,
        "form": old["kind"],
        "degrees": 4.0 if old["kind"] == Form.STUDENT else None,
        "offset": old["offset"] or None,
        "point": old["point"] if old["risk"] else None,
    }
