"""What a request may ask for, and the calls, the command and the Python that it stands for.

Only the arguments listed here are taken from a request. None of them names a path or an address.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import bayesrisk as br
from bayesrisk import _defaults
from bayesrisk._arguments import number_of, numbers_of, whole_number
from bayesrisk._shell import command_lines, flags_of
from bayesrisk.api.bridge import formula_of
from bayesrisk.web.roles import DETAILS, ROLES, columns_with, reading_of

VIEWS = ("curve", "families", "severities", "loads")

_FILE = ("sheet", "decimal", "encoding", "header_row")
_LONGEST_TEXT = 5_000


def _text(value: object) -> str:
    if not isinstance(value, str | int | float) or len(str(value)) > _LONGEST_TEXT:
        raise br.InputError("The page sent a setting that cannot be used. Reload it.")
    return str(value)


def _pairs(values: object) -> list[tuple[str, str]]:
    """Names travel in lists, since a column may be called anything. A pair with an empty value is left out."""
    if not isinstance(values, list) or not all(isinstance(each, list) and len(each) == 2 for each in values):
        raise br.InputError("The page sent a setting that cannot be used. Reload it.")
    return [(_text(name), _text(value)) for name, value in values if _text(value).strip()]


def _part(sent: Mapping[str, Any], key: str, names: tuple[str, ...]) -> dict[str, Any]:
    part = sent.get(key)
    return (
        {name: part[name] for name in names if part.get(name) not in (None, "", False, [])}
        if isinstance(part, dict)
        else {}
    )


@dataclass(frozen=True)
class Settings:
    """The page's controls, checked for their types."""

    file: dict[str, Any]
    roles: list[tuple[str, str]]
    design: str | None
    details: dict[str, Any]
    model: dict[str, Any]
    view: str
    joint: str | None
    without: int | None

    @classmethod
    def of(cls, sent: Mapping[str, Any]) -> "Settings":
        details = _part(sent, "details", DETAILS)
        for name, value in details.items():
            if name == "where":
                details[name] = [_text(each) for each in (value if isinstance(value, list) else [value])]
            else:
                details[name] = True if name == "drop_missing" else _text(value)
        if "at_least" in details:
            details["at_least"] = number_of(details["at_least"], "The lowest grade that counts as injured")
        file: dict[str, Any] = {name: _text(value) for name, value in _part(sent, "file", _FILE).items()}
        if "header_row" in file:
            file["header_row"] = whole_number(number_of(file["header_row"], "The header's line"), "The header's line")
        model = _part(sent, "model", ("family", "level", "risks", "at", "prior"))
        return cls(
            file=file,
            roles=[(column, role) for column, role in _pairs(sent.get("roles", [])) if role in ROLES],
            design=_text(sent.get("design") or "") or None,
            details=details,
            model={
                name: dict(_pairs(value)) if name in ("at", "prior") else _text(value) for name, value in model.items()
            },
            view=sent["view"] if sent.get("view") in VIEWS else VIEWS[0],
            joint=_text(sent.get("joint") or "") or None,
            without=int(number_of(_text(sent["without"]), "The row")) if sent.get("without") else None,
        )

    @property
    def variables(self) -> list[str]:
        return [*columns_with(self.roles, "covariate"), *columns_with(self.roles, "group")]

    @property
    def reading(self) -> dict[str, Any]:
        """The arguments of `read` that say what the columns hold."""
        reading = reading_of(self.roles, self.design, self.details)
        in_use = [*self.variables, *columns_with(self.roles, "metric")]
        return reading | ({"ignore": in_use} if in_use else {})

    @property
    def options(self) -> dict[str, Any]:
        """The arguments of `fit`, without those that are at their defaults. The page gives shares in per cent."""
        covariates, groups = columns_with(self.roles, "covariate"), columns_with(self.roles, "group")
        options = {
            "family": self.model.get("family"),
            "covariates": formula_of(covariates),
            "at": {name: value for name, value in self.model.get("at", {}).items() if name in covariates},
            "group": groups[0] if groups else None,
            "prior": self.model.get("prior"),
            "level": self._shares("level")[0] if "level" in self.model else None,
            "risks": self._shares("risks") if "risks" in self.model else None,
        }
        defaults = {"family": _defaults.FAMILY, "level": _defaults.LEVEL, "risks": list(_defaults.RISKS)}
        return {name: value for name, value in options.items() if value and value != defaults.get(name)}

    def _shares(self, name: str) -> list[float]:
        per_cent = numbers_of(self.model[name].replace("%", ""), f"“{name.capitalize()}”")
        if not all(0 < each < 100 for each in per_cent):
            raise br.InputError(f"“{name.capitalize()}” is in per cent. Give numbers between 0 and 100.")
        return [round(each / 100, 12) for each in per_cent.tolist()]

    def call(self) -> tuple[str, dict[str, Any], dict[str, Any]]:
        """The public function of the view, with the arguments for reading and those for fitting."""
        reading, options = self.reading | self.file, self.options
        if self.view == "families":
            options.pop("family", None)
            return "compare", reading, options
        if self.view == "severities":
            if "at_least" not in reading:
                raise br.InputError(f"Severities need a column with the role “{ROLES['severity']}”.")
            return "severities", reading | {"at_least": "all"}, options | ({"joint": self.joint} if self.joint else {})
        if self.view == "loads":
            others = columns_with(self.roles, "metric")
            if not others or "load" not in reading:
                raise br.InputError(f"To rank loads, give one column or more the role “{ROLES['metric']}”.")
            return "rank", reading, {"metrics": [reading.pop("load"), *others], **options}
        return "fit", reading, options

    def commands(self, name: str) -> dict[str, str]:
        """By shell, as `command_lines` gives them."""
        function, reading, options = self.call()
        verb = "fit" if function == "severities" else function
        file = f"./{name}" if name.startswith("-") else name
        # The command passes over its covariates, its group and its candidate loads without being told.
        reading["ignore"] = [] if function == "rank" else columns_with(self.roles, "metric")
        options["without"] = self.without if function == "fit" else None
        return command_lines(["bayesrisk", verb, file, *flags_of(reading | options)])

    def python(self, name: str) -> str:
        function, reading, options = self.call()
        if function in ("fit", "compare"):
            lines = [
                f"data = br.read({_arguments(repr(name), reading)})",
                f"result = br.{function}({_arguments('data', options)})",
            ]
        else:
            lines = [f"result = br.{function}({_arguments(repr(name), reading | options)})"]
        lines.append("print(result)")
        if self.without and function == "fit":
            lines.append(f"print(result.without({self.without}))")
        return "\n".join(["import bayesrisk as br", "", *lines])


def _arguments(first: str, keywords: Mapping[str, Any]) -> str:
    return ", ".join([first, *(f"{name}={value!r}" for name, value in keywords.items())])
