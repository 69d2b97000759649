"""Between the role that the page shows above each column, and the arguments of `bayesrisk.read`."""

from collections.abc import Mapping, Sequence
from typing import Any

import bayesrisk as br

# What each role is called on the page. Most are the argument of the same name.
ROLES = {
    "unused": "not used",
    "load": "load, or time",
    "result": "injured or failed?",
    "censored": "survived?",
    "severity": "severity grade",
    "count": "specimens in the row",
    "label": "name",
    "covariate": "covariate",
    "metric": "another candidate load",
    "group": "donor or batch",
    "injured": "number injured",
    "total": "number tested",
    "grades": "number at one grade",
    "lower": "highest load survived",
    "upper": "lowest load that injured",
    "exact": "load is the threshold?",
    "kind": "left, right or exact",
    "entry": "load survived before entry",
    "subject": "specimen, tested repeatedly",
}
# The answers to how the tests were run, and what each makes of the column of results.
DESIGNS = {"examined": "outcome", "failed": "event"}
# The arguments of `read` that name no column.
DETAILS = ("injured_value", "kind_values", "at_least", "otherwise", "where", "drop_missing")

_OF_ONE_COLUMN = set(ROLES) - {"unused", "covariate", "metric", "grades"}
_BY_LOOKS = {"load": "load", "outcome": "result", "kind": "kind", "count": "count", "injured": "injured"}
_BY_LOOKS |= {"total": "total", "grade": "severity", "label": "label"}

Roles = Sequence[tuple[str, str]]


def columns_with(roles: Roles, role: str) -> list[str]:
    return [column for column, own in roles if own == role]


def reading_of(roles: Roles, design: str | None, details: Mapping[str, Any]) -> dict[str, Any]:
    """Raises `InputError`, in the page's words, while something is left to say."""
    reading: dict[str, Any] = {}
    for role in (each for each in ROLES if each in _OF_ONE_COLUMN):
        columns = columns_with(roles, role)
        if len(columns) > 1:
            raise br.InputError(f"Only one column can be “{ROLES[role]}”. Change the role of {' or '.join(columns)}.")
        if columns and role != "group":
            reading[role] = columns[0]
    if grades := columns_with(roles, "grades"):
        reading["grades"] = grades
    if reading.keys().isdisjoint(["load", "lower", "upper"]):
        raise br.InputError(f"Choose the role “{ROLES['load']}” above one column.")
    if "result" in reading:
        if design not in DESIGNS:
            raise br.InputError("Say how the tests were run. The table cannot show it, and it changes the curve.")
        reading[DESIGNS[design]] = reading.pop("result")
    is_graded = "severity" in reading or "grades" in reading
    if is_graded and "at_least" not in details:
        raise br.InputError("Say from which grade a specimen counts as injured.")
    has_words = not reading.keys().isdisjoint(["outcome", "event", "censored"])
    applies = {"at_least": is_graded, "injured_value": has_words, "otherwise": has_words}
    applies["kind_values"] = "kind" in reading
    return reading | {name: value for name, value in details.items() if applies.get(name, True)}


def choices_of(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """The roles, the design and the details that give these arguments of `read`."""
    roles = [(arguments[role], role) for role in ROLES if role in arguments and role in _OF_ONE_COLUMN]
    roles += [(column, "grades") for column in arguments.get("grades", ())]
    design = next((name for name, argument in DESIGNS.items() if argument in arguments), None)
    if design:
        roles.append((arguments[DESIGNS[design]], "result"))
    details = {name: arguments[name] for name in DETAILS if name in arguments}
    if details.get("at_least") is not None and not isinstance(details["at_least"], int | float):
        del details["at_least"]
    return {"roles": roles, "design": design, "details": details}


def suggested_choices(suggestions: br.Suggestions) -> dict[str, Any]:
    """From the first suggestion; or where none reads, as with a bad cell, from what each column looks like.

    Where the table allows both designs, neither is chosen.
    """
    if not suggestions.suggestions:
        first_of_each = {
            _BY_LOOKS[role]: column for column, role in reversed(suggestions.roles.items()) if role in _BY_LOOKS
        }
        return {"roles": [(column, role) for role, column in first_of_each.items()], "design": None, "details": {}}
    choices = choices_of(suggestions.suggestions[0].arguments)
    if len({choices_of(each.arguments)["design"] for each in suggestions.suggestions} - {None}) > 1:
        choices["design"] = None
    return choices
