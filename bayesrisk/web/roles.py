"""Between the role that the page shows above each column, and the arguments that name columns."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import bayesrisk as br
from bayesrisk.api.bridge import Further, formula_of


class Role(NamedTuple):
    """`gives` are the arguments that name its column. "result" stands for one of those in `DESIGNS`."""

    title: str
    heading: str
    gives: tuple[str, ...]


def _under(heading: str, **titles: str) -> dict[str, Role]:
    """Roles that give the argument of their own name."""
    return {name: Role(title, heading, (name,)) for name, title in titles.items()}


ROLES = {
    "unused": Role("not used", "", ()),
    **_under("", ignore="something else"),
    **_under("Load", load="load, or time", lower="highest load survived", upper="lowest load that injured"),
    **_under("Load", entry="load survived before entry", metrics="another candidate load"),
    **_under("Outcome", result="injured or failed?", censored="survived?", severity="severity grade"),
    **_under("Outcome", kind="left, right or exact", exact="load is the threshold?", mode="mode of failure"),
    "result_and_mode": Role("failed?, and in which mode", "Outcome", ("result", "mode")),
    **_under("Counts", count="specimens in the row", injured="number injured", total="number tested"),
    **_under("Counts", grades="number at one grade"),
    **_under("Conditions", covariates="covariate"),
    "categories": Role("covariate, as categories", "Conditions", ("covariates",)),
    **_under("Conditions", sigma_covariates="covariate of the scatter"),
    "both_covariates": Role("covariate, of the scatter too", "Conditions", ("covariates", "sigma_covariates")),
    **_under("Specimen", label="name", group="donor or batch", subject="specimen, tested repeatedly"),
}
# The answers to how the tests were run, and what each makes of the column of results.
DESIGNS = {"examined": "outcome", "failed": "event"}
OF_SEVERAL_COLUMNS = ("ignore", "metrics", "grades", "covariates", "sigma_covariates")
# A table's outcomes are in one of these.
OUTCOMES = ("result", "censored", "kind", "severity")

_OF_THE_MODEL = ("covariates", "sigma_covariates", "group", "mode")

# By column, the key of its role.
Roles = Mapping[str, str]


def columns_with(roles: Roles, *arguments: str) -> list[str]:
    return [column for column, role in roles.items() if not set(arguments).isdisjoint(ROLES[role].gives)]


def given_by(roles: Roles) -> dict[str, list[str]]:
    """The columns of each argument, in the order of `ROLES`."""
    arguments = (argument for role in ROLES.values() for argument in role.gives)
    return {argument: columns for argument in arguments if (columns := columns_with(roles, argument))}


def reading_of(roles: Roles) -> dict[str, Any]:
    """The arguments of `read`, still with "result". Raises `InputError`, in the page's words, if they cannot be."""
    reading: dict[str, Any] = {}
    for argument, columns in given_by(roles).items():
        if len(columns) > 1 and argument not in OF_SEVERAL_COLUMNS:
            title = ROLES[argument].title
            raise br.InputError(f"Only one column can be “{title}”. Change the role of {' or '.join(columns)}.")
        if argument not in (*_OF_THE_MODEL, "metrics", "ignore"):
            reading[argument] = columns if argument in OF_SEVERAL_COLUMNS else columns[0]
    if reading.keys().isdisjoint(["load", "lower", "upper"]):
        raise br.InputError(f"Choose the role “{ROLES['load'].title}” above one column.")
    if explained := columns_with(roles, "ignore", "metrics", *_OF_THE_MODEL):
        reading["ignore"] = explained
    return reading


def terms_of(roles: Roles) -> dict[str, str]:
    """The arguments of `fit` that name columns."""
    terms = {}
    for argument in _OF_THE_MODEL:
        if columns := columns_with(roles, argument):
            terms[argument] = _formula(roles, columns) if argument in OF_SEVERAL_COLUMNS else columns[0]
    return terms


def _formula(roles: Roles, columns: Sequence[str]) -> str:
    terms = {column: formula_of([column]) for column in columns}
    return " + ".join(f"C({term})" if roles[column] == "categories" else term for column, term in terms.items())


def further_of(roles: Roles, with_metrics: bool) -> Further:
    categorical = [column for column, role in roles.items() if role in ("categories", "group")]
    variables = columns_with(roles, "covariates", "sigma_covariates", "group", *(["metrics"] if with_metrics else []))
    return Further(variables, categorical, terms_of(roles).get("mode"))
