"""Which column holds what, and what a table shape makes of them."""

from dataclasses import dataclass, fields

from bayesrisk._errors import Notice
from bayesrisk._shell import quoted
from bayesrisk._types import Array

SHAPES = """\
  --load C --outcome C [--exact C]     tested at a load; 1 = injured at or below it
  --load C --event C                   loaded until failure; 1 = failed exactly there, 0 = survived
  --load C --censored C                the same, but 1 = survived
  --load C --kind C                    each row is left, right or exact; --kind-values names codes
  --lower C --upper C [--kind C]       bounds on the threshold
  --load C --injured C --total C       groups of specimens
  --load C --severity C --at-least K   a severity grade
  --load C --grades C,C,… --at-least K a count column for each grade, from grade 0
  --load C                             censoring typed in the cell, such as >4.2, 300+ or <6"""

# The roles that say where a threshold lies, and those that go with any shape.
SHAPING = ("load", "outcome", "exact", "event", "censored", "kind", "lower", "upper", "injured", "total", "severity")
WITH_ANY_SHAPE = ("count", "label", "subject", "entry")


def or_ignore(column: str) -> str:
    """The last sentence of a message about an unused column."""
    return f"If the column means something else, add --ignore {quoted(column)}."


@dataclass(frozen=True, kw_only=True)
class Columns:
    """The arguments of `bayesrisk.read` that describe the table's shape."""

    load: str | None = None
    outcome: str | None = None
    exact: str | None = None
    event: str | None = None
    censored: str | None = None
    kind: str | None = None
    kind_values: str | None = None
    lower: str | None = None
    upper: str | None = None
    injured: str | None = None
    total: str | None = None
    severity: str | None = None
    grades: tuple[str, ...] | None = None
    at_least: float | None = None
    injured_value: str | None = None
    otherwise: str | None = None
    count: str | None = None
    label: str | None = None
    subject: str | None = None
    entry: str | None = None

    @property
    def given(self) -> set[str]:
        return {field.name for field in fields(self) if getattr(self, field.name) is not None}

    def named(self, *roles: str) -> list[str]:
        """The names given for these roles."""
        return [str(getattr(self, role)) for role in roles if getattr(self, role) is not None]

    @property
    def wanted(self) -> list[str]:
        """The names of all the columns."""
        return [*self.named(*SHAPING, *WITH_ANY_SHAPE), *(self.grades or ())]


@dataclass(frozen=True, kw_only=True)
class Bounds:
    """One entry per kind of specimen in a row; `position` is that row's place in the table."""

    lower: Array
    upper: Array
    count: Array
    position: Array
    meaning: str
    notices: tuple[Notice, ...] = ()

    @property
    def is_all_exact(self) -> bool:
        """Whether every load was taken as exact for want of an outcome."""
        return any(notice.code == "all-exact" for notice in self.notices)
