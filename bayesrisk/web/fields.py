"""Every control of the page, other than the columns' roles. They are the only arguments that a request can give.

An entry of `FIELDS` is all that a new control needs: the page draws it and keeps its value, the call, the command and
the Python get it, and its flag in a message becomes a button. None may name a path or an address.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from enum import Enum, auto
from typing import Any

from bayesrisk import _defaults
from bayesrisk.api.bridge import AVERAGE, FAMILY_TITLES, ROW, STEEPNESS
from bayesrisk.web.kinds import (
    BOX,
    CELLS,
    CHOICE,
    LEVEL,
    NUMBER,
    NUMBERS,
    PAIRS,
    PER_CENT,
    PER_CENTS,
    RANGE,
    TEXT,
    WHOLE,
    Kind,
    Typed,
)


class Step(Enum):
    """What takes the argument."""

    FILE = auto()  # `read`, to open the file
    READING = auto()  # `read`, to understand the cells
    FIT = auto()  # the function of the view
    QUESTION = auto()  # an entry of `QUESTIONS` in questions.py


@dataclass(frozen=True, kw_only=True)
class Situation:
    """All that decides whether a control applies."""

    view: str
    # The arguments that the columns' roles give.
    roles: Collection[str]
    typed: Mapping[str, Typed]
    sheets: Sequence[str]
    # Whether it is text that another encoding would read differently.
    has_encoding: bool
    is_mended: bool

    def has(self, *roles: str) -> bool:
        return any(role in self.roles for role in roles)

    @property
    def family(self) -> str | None:
        return None if self.view == "families" else str(self.typed.get("family") or _defaults.FAMILY)

    @property
    def steepness(self) -> str | None:
        return STEEPNESS.get(self.family or "")

    @property
    def has_one_posterior(self) -> bool:
        return self.view == "curve" and not self.typed.get("no_bayes")

    @property
    def marks_survivors(self) -> bool:
        """Whether a mark in the column of outcomes means survival, so that an empty cell would mean failure."""
        return self.has("censored") and not self.typed.get("injured_value")


@dataclass(frozen=True)
class Field:
    """`name` is also the keyword argument, unless `argument` gives another."""

    name: str
    label: str
    kind: Kind
    step: Step
    _: KW_ONLY
    applies: Callable[[Situation], object] = lambda now: True
    argument: str = ""
    # Its key, where the argument is a mapping.
    key: str = ""
    # The argument's value when a box is ticked.
    ticked: Any = True
    # A choice's values and their titles. Until the user chooses, it is the first that suits the other settings.
    options: Mapping[str, str] = field(default_factory=dict)
    initial: Typed = ""
    placeholder: str = ""
    hint: str = ""
    # Whether a control of the fit stands in plain sight, and not under "More".
    is_main: bool = False

    @property
    def keyword(self) -> str:
        return self.argument or self.name

    @property
    def place(self) -> str:
        """The id of the element that holds it."""
        if self.step in (Step.FILE, Step.READING):
            return "table-controls"
        return "main-controls" if self.is_main else "more-controls"


def _has_one_load(now: Situation) -> bool:
    return now.view != "loads"


def _options(**titles: str) -> dict[str, str]:
    return {"": "as found", **titles}


def _prior(name: str, applies: Callable[[Situation], object]) -> Field:
    return Field(
        name,
        f"Prior {name}",
        RANGE,
        Step.FIT,
        argument="prior",
        key=name,
        applies=lambda now: now.has_one_posterior and applies(now),
        hint="The range in which you placed it before the tests, with 95% certainty",
    )


_ENCODINGS = {
    "utf-8": "UTF-8",
    "utf-16": "UTF-16",
    "cp1252": "Western European (cp1252)",
    "cp1250": "Central European (cp1250)",
    "cp1251": "Cyrillic (cp1251)",
    "cp1253": "Greek (cp1253)",
    "cp1254": "Turkish (cp1254)",
    "cp932": "Japanese (cp932)",
    "gbk": "simplified Chinese (GBK)",
    "cp950": "traditional Chinese (cp950)",
    "cp949": "Korean (cp949)",
    "mac_roman": "Mac Roman",
    "cp850": "DOS (cp850)",
}
_JOINT = {"sequential": "step by step (sequential)", "ordinal": "with one steepness (ordinal)", "": "apart"}

FIELDS = [
    Field("sheet", "Sheet", CHOICE, Step.FILE, applies=lambda now: len(now.sheets) > 1),
    Field("at_least", "Injured from grade", NUMBER, Step.READING, applies=lambda now: now.has("severity", "grades")),
    Field(
        "injured_value",
        "The word for injured",
        CELLS,
        Step.READING,
        applies=lambda now: now.has("result", "censored"),
        placeholder="1, yes, …",
    ),
    Field(
        "otherwise_uninjured",
        "Anything else is uninjured",
        BOX,
        Step.READING,
        argument="otherwise",
        ticked="uninjured",
        applies=lambda now: now.has("result", "censored") and not now.marks_survivors,
        hint="An empty cell; and if you name the word for injured, any other word",
    ),
    Field(
        "otherwise_injured",
        "An empty cell is a failure",
        BOX,
        Step.READING,
        argument="otherwise",
        ticked="injured",
        applies=lambda now: now.marks_survivors,
    ),
    Field(
        "kind_values",
        "The codes mean",
        TEXT,
        Step.READING,
        applies=lambda now: now.has("kind"),
        placeholder="0=right,1=exact",
    ),
    Field("where", "Only rows with", PAIRS, Step.READING, placeholder="column=value", hint="Put ; between several"),
    Field("drop_missing", "Leave out rows with an empty cell", BOX, Step.READING),
    Field(
        "header_row",
        "Header in line",
        WHOLE,
        Step.FILE,
        applies=lambda now: not now.is_mended,
        placeholder="as found",
        hint="0 if there is none",
    ),
    Field("decimal", "Decimal mark", CHOICE, Step.FILE, options=_options(**{".": "point", ",": "comma"})),
    Field(
        "encoding", "Encoding", CHOICE, Step.FILE, options=_options(**_ENCODINGS), applies=lambda now: now.has_encoding
    ),
    Field("family", "Family", CHOICE, Step.FIT, options=FAMILY_TITLES, applies=lambda now: now.family, is_main=True),
    Field(
        "joint",
        "Grades fitted",
        CHOICE,
        Step.FIT,
        options=_JOINT,
        applies=lambda now: now.view == "severities",
        is_main=True,
    ),
    Field("level", "Level, %", LEVEL, Step.FIT, initial=f"{100 * _defaults.LEVEL:g}", is_main=True),
    Field(
        "risks",
        "Risks, %",
        PER_CENTS,
        Step.FIT,
        initial=", ".join(f"{100 * risk:g}" for risk in _defaults.RISKS),
        is_main=True,
    ),
    _prior("median", lambda now: not now.has("mode")),
    _prior("shape", lambda now: now.steepness == "shape"),
    _prior("sigma", lambda now: now.steepness == "sigma"),
    Field("compare_priors", "Compare priors", BOX, Step.FIT, applies=lambda now: now.has_one_posterior),
    Field("background", "Some are injured without a load", BOX, Step.FIT, hint="A background rate, as among controls"),
    Field("ceiling", "Only a share can fail", BOX, Step.FIT, hint="A ceiling: the risk levels off below 100%"),
    Field(
        "row_groups",
        "Each row is a batch",
        BOX,
        Step.FIT,
        argument="group",
        ticked=ROW,
        applies=lambda now: now.has("count", "total", "grades") and not now.has("group") and now.view != "loads",
        hint="For rows that scatter more than chance allows",
    ),
    Field("fix", "Hold fixed", PAIRS, Step.FIT, placeholder="shape=3.5", hint="Put ; between several"),
    Field(
        "min_shape",
        "Lowest shape",
        NUMBER,
        Step.FIT,
        applies=lambda now: now.steepness == "shape" and now.family != AVERAGE and not now.has("sigma_covariates"),
    ),
    Field(
        "max_threshold",
        "Highest threshold",
        NUMBER,
        Step.FIT,
        applies=lambda now: now.family == "weibull3" and now.view != "loads",
    ),
    Field("load_name", "Call the load", TEXT, Step.FIT, applies=_has_one_load, placeholder="as its column"),
    Field("unit", "Its unit", TEXT, Step.FIT, applies=_has_one_load),
    Field("injury", "Risk of", TEXT, Step.FIT, applies=_has_one_load, placeholder="rib fracture"),
    Field("no_bayes", "Classical results only", BOX, Step.FIT),
    Field(
        "next_load",
        "Next test, to learn the load at risk %",
        PER_CENT,
        Step.QUESTION,
        applies=lambda now: now.has_one_posterior,
    ),
    Field(
        "forecast",
        "Forecast failures within a further",
        NUMBERS,
        Step.QUESTION,
        applies=lambda now: now.view == "curve",
        hint="How much more the survivors are to run; several values with a space between them",
    ),
    Field("without", "Also fit without row", WHOLE, Step.QUESTION, applies=lambda now: now.view == "curve"),
]


def fields_for(sheets: Sequence[str], covariates: Mapping[str, Sequence[str] | None]) -> list[Field]:
    """With those that depend on the table. `covariates` has each one's categories, or None for a number."""
    titles = {title: title for title in sheets}
    fields = [replace(each, options=titles) if each.name == "sheet" else each for each in FIELDS]
    return [*fields, *(_at(name, levels) for name, levels in covariates.items())]


def _at(name: str, levels: Sequence[str] | None) -> Field:
    number = Field(f"at:{name}", f"At {name}", NUMBERS, Step.FIT, argument="at", key=name, is_main=True)
    if levels is None:
        return replace(number, placeholder="mean", hint="Several, as 45, 65, give a curve for each")
    options = {"": "", **{each: each for each in levels}}
    if len(levels) > 1 and not any("," in each for each in levels):
        options[",".join(levels)] = "a curve for each"
    return replace(number, kind=CHOICE, placeholder="reference", options=options)
