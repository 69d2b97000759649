"""The words in which a result speaks: the user's names, and for life data those of reliability.

Sentences are written of loads and injuries. For lives, `Words.reworded` turns them into lives and failures on their way
out. It leaves alone what is the user's or a program's: quotations, flags with their values, and names in formulas.
"""

import re
from dataclasses import dataclass

from bayesrisk._errors import Notice
from bayesrisk._words import number
from bayesrisk.data.roles.names import Hint, hints_of

_OF_FAILURES = {
    "uninjured at": "survived to",
    "injured at": "failed by",
    "was uninjured": "survived",
    "were uninjured": "survived",
    "was injured": "failed",
    "were injured": "failed",
    "are injured": "fail",
    "is injured": "fails",
    "an uninjured": "a surviving",
    "an injured": "a failed",
    "an injury": "a failure",
    "uninjured": "surviving",
    "injured": "failed",
    "injuries": "failures",
    "injury": "failure",
}
# A load that a specimen is at is its age, and one that it can bear is its life.
_OF_LIVES = {
    "load is its threshold": "age is its life",
    "survivor's threshold": "survivor's life",
    "specimen's threshold": "specimen's life",
    "thresholds": "lives",
    "mean threshold": "mean life",
    "without any load": "from the start",
    "the load's alone": "that of ageing alone",
    "withstood a load": "reached an age",
    "tested loads": "observed ages",
    "entry load": "entry age",
    "load interval": "interval of age",
    "with load": "with age",
    "on load": "on age",
    "its load": "its age",
    "whose load": "whose age",
    "highest load": "highest age",
    "at that load": "at that age",
    "at the load of a": "at the age of a",
    "by the load": "by the age",
    "no load has": "no age has",
    "at loads": "at ages",
    "other loads": "other ages",
    "higher loads": "higher ages",
    "lower loads": "lower ages",
    "loads tested": "ages tested",
    "at a load": "at an age",
    "loads": "lives",
    "load": "life",
}
# After these words, a load at some risk gets the name that the user gave it.
_BEFORE_A_LOAD = ("the", "posterior", "maximum-likelihood")
_KEPT = (
    r"(?<!\w)'[^']*'|\"[^\"]*\"|`[^`]*`",  # quotations
    r"--[\w-]+(?: (?:\S*=\S+|load\b))?",  # flags
    r"\w\[[^\]]*\]+(?:·\S+)?|\w\([^)]*\)|\w+ = |load@",  # coef[load]·load, log(load), load = 5
)
# Such a unit follows its number without a space.
_ATTACHED = ("%", "°")


@dataclass(frozen=True)
class Words:
    """`column` is the load's name in the table. The next three are the flags of the same names."""

    column: str = "load"
    load_name: str | None = None
    unit: str | None = None
    injury: str | None = None
    # Names of the user's that a sentence may hold.
    names: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        return self.load_name or self.column

    @property
    def is_life(self) -> bool:
        """Whether the load is named as a time, a distance or a number of cycles."""
        hints = hints_of(f"{self.name} [{self.unit}]" if self.unit else self.name)
        return Hint.LIFE in hints and Hint.LOAD not in hints

    @property
    def variable(self) -> str:
        """What stands for the load in a formula."""
        return "life" if self.is_life else "load"

    @property
    def heading(self) -> str:
        """Of a table's column of loads."""
        return self.with_unit(self.load_name or self.variable)

    def with_unit(self, heading: str) -> str:
        return f"{heading} ({self.unit})" if self.unit else heading

    @property
    def label(self) -> str:
        """Of the load's axis or column."""
        return self.with_unit(self.name)

    @property
    def risk(self) -> str:
        return f"risk of {self.injury}" if self.injury else "risk"

    def amount(self, load: float, digits: int = 4) -> str:
        """A load with its unit."""
        return self.with_its_unit(number(load, digits))

    def difference(self, between_loads: float, digits: int = 4) -> str:
        """Where loads are in per cent, "2% more" would be read as a share of the load."""
        if self.unit == "%":
            return f"{number(between_loads, digits)} percentage points"
        return self.amount(between_loads, digits)

    def with_its_unit(self, text: str) -> str:
        """The same, of a number that is text already."""
        if not self.unit or not text[-1].isdigit():
            return text
        return text + ("" if self.unit in _ATTACHED else " ") + self.unit

    def reworded(self, text: str) -> str:
        terms = (_OF_LIVES if self.is_life else {}) | (_OF_FAILURES if self.is_life or self.injury == "failure" else {})
        if self.load_name and not self.is_life:
            terms |= {f"{which} load at": f"{which} {self.load_name} at" for which in _BEFORE_A_LOAD}
        if not terms:
            return text
        names = [each for each in (self.name, self.injury, *self.names) if each and each.lower() not in terms]
        kept = [*(rf"(?<!\w){re.escape(each)}(?!\w)" for each in sorted(names, key=len, reverse=True)), *_KEPT]
        pattern = rf"{'|'.join(kept)}|\b(?P<term>(?i:{'|'.join(sorted(terms, key=len, reverse=True))}))\b"

        def replaced(found: re.Match[str]) -> str:
            if not found["term"]:
                return found[0]
            new = terms[found[0].lower()]
            return new[0].upper() + new[1:] if found[0][0].isupper() else new

        return re.sub(pattern, replaced, text)

    def notice(self, notice: Notice) -> Notice:
        return notice._replace(message=self.reworded(notice.message))
