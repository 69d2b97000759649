"""One word for each column's likely role."""

from collections.abc import Mapping, Sequence
from typing import Any

from bayesrisk.data.roles.evidence import (
    Evidence,
    counts_specimens,
    holds_grades,
    holds_kinds,
    holds_outcomes,
    is_descriptive,
    numbers_rows,
)
from bayesrisk.data.roles.loads import NAMED, load_score
from bayesrisk.data.roles.names import Hint
from bayesrisk.data.roles.profile import Profile

_ROLE_OF_ARGUMENT = {
    "load": "load",
    "lower": "bound",
    "upper": "bound",
    "outcome": "outcome",
    "event": "outcome",
    "censored": "outcome",
    "exact": "kind",
    "kind": "kind",
    "injured": "injured",
    "total": "total",
    "severity": "grade",
    "count": "count",
    "subject": "label",
    "entry": "entry",
}


def roles_of(columns: Sequence[Profile], likeliest: Mapping[str, Any]) -> dict[str, str]:
    """The role that a column has in the likeliest reading's arguments, or else the one that it fits by itself."""
    roles = {column.name: _role_alone(column) for column in columns}
    roles |= {likeliest[argument]: role for argument, role in _ROLE_OF_ARGUMENT.items() if argument in likeliest}
    return roles | dict.fromkeys(likeliest.get("grades", ()), "count")


def _role_alone(column: Profile) -> str:
    if not column.examples:
        return "empty"
    if holds_kinds(column):
        return "kind"
    if holds_outcomes(column) is Evidence.STRONG:
        return "outcome"
    if counts_specimens(column) is Evidence.STRONG:
        return "count"
    if holds_grades(column) is Evidence.STRONG:
        return "grade"
    if load_score(column) >= NAMED:
        return "load"
    is_unique_text = column.values is None and len(column.words) == column.words.total() and not is_descriptive(column)
    if numbers_rows(column) or is_unique_text or column.hints_at(Hint.LABEL, Hint.SPECIMEN, Hint.REMARK):
        return "label"
    return "covariate"
