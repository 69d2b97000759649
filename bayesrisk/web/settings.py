"""What a request asks for: which controls apply to it, and the call that it stands for."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import bayesrisk as br
from bayesrisk import _defaults
from bayesrisk._lazy import cached_property
from bayesrisk.api import bridge
from bayesrisk.web.fields import Field, Situation, Step, fields_for
from bayesrisk.web.kinds import BOX, CHOICE, RANGE, Typed
from bayesrisk.web.roles import DESIGNS, ROLES, Roles, columns_with, further_of, given_by, reading_of, terms_of
from bayesrisk.web.uploads import Upload

VIEWS = {"curve": "Curve", "families": "Compare families", "severities": "Severities", "loads": "Rank loads"}

_LONGEST_TEXT = 5_000
_UNUSABLE = "The page sent a setting that cannot be used. Reload it."
# An argument at its default is left out of the call, so that the command is short.
_DEFAULTS = {"family": _defaults.FAMILY, "level": _defaults.LEVEL, "risks": list(_defaults.RISKS)}


def text_of(value: object) -> str:
    if not isinstance(value, str) or len(value) > _LONGEST_TEXT:
        raise br.InputError(_UNUSABLE)
    return value


def _pairs(sent: object) -> dict[str, Any]:
    """Names travel in lists, since a column may be called anything."""
    if not isinstance(sent, list) or not all(isinstance(each, list) and len(each) == 2 for each in sent):
        raise br.InputError(_UNUSABLE)
    return {text_of(name): value for name, value in sent}


def _typed(value: object) -> Typed:
    if isinstance(value, list) and len(value) == 2:
        ends = [text_of(end).strip() for end in value]
        return ends if any(ends) else ""
    return value if isinstance(value, bool) else text_of(value)


class Call(NamedTuple):
    """The public function of a view, with the arguments for reading, for fitting, and for further questions."""

    function: str
    reading: dict[str, Any]
    options: dict[str, Any]
    questions: dict[str, Any]


@dataclass(frozen=True)
class Settings:
    """The page's controls, checked for their types. A control that does not apply keeps its value, and is not used."""

    upload: Upload
    roles: Roles
    design: str | None
    typed: Mapping[str, Typed]
    asked_view: str

    @classmethod
    def of(cls, upload: Upload, sent: Mapping[str, Any]) -> "Settings":
        roles = {column: role for column, role in _pairs(sent.get("roles", [])).items() if text_of(role) in ROLES}
        typed = {name: _typed(value) for name, value in _pairs(sent.get("values", [])).items()}
        design = text_of(sent.get("design") or "")
        return cls(upload, roles, design if design in DESIGNS else None, typed, text_of(sent.get("view", "curve")))

    @cached_property
    def views(self) -> list[str]:
        """Those that the roles allow."""
        given = given_by(self.roles)
        allowed = {
            "severities": given.keys() & {"severity", "grades"} and "exact" not in given,
            "loads": given.keys() >= {"load", "metrics"},
        }
        return [view for view in VIEWS if allowed.get(view, True)]

    @property
    def view(self) -> str:
        return self.asked_view if self.asked_view in self.views else "curve"

    @cached_property
    def _situation(self) -> Situation:
        return Situation(
            view=self.view,
            roles=given_by(self.roles),
            typed=self.typed,
            sheets=self.upload.sheets,
            has_encoding=self.upload.has_encoding,
            is_mended=self.upload.is_mended,
        )

    def _applying(self, fields: list[Field]) -> list[Field]:
        return [each for each in fields if each.applies(self._situation)]

    @cached_property
    def _plain_fields(self) -> list[Field]:
        """Those that apply, and that are known without reading the table."""
        return self._applying(fields_for(self.upload.sheets, {}))

    @cached_property
    def every_field(self) -> list[Field]:
        covariates = columns_with(self.roles, "covariates", "sigma_covariates")
        levels = self.preview["levels"] if covariates else {}
        return fields_for(self.upload.sheets, {name: levels[name] for name in covariates if name in levels})

    @property
    def offered(self) -> list[Field]:
        """Without the boxes that do not go with the other settings. A ticked one stays, so that it can be unticked."""
        return [
            each
            for each in self._applying(self.every_field)
            if each.kind is not BOX or self.value(each) or self.suits(each.keyword, each.ticked)
        ]

    @cached_property
    def _chosen(self) -> dict[str, Any]:
        """What the user has set, as far as the table of combinations may object to it."""
        chosen: dict[str, Any] = {**given_by(self.roles), "rank": self.view == "loads"}
        for each in self._plain_fields:
            if self.typed.get(each.name):
                chosen[each.keyword] = each.ticked if each.kind is BOX else self.typed[each.name]
        return chosen

    @cached_property
    def _in_force(self) -> dict[str, Any]:
        """With the choices that the user has left as they were."""
        return self._chosen | {each.keyword: self.value(each) for each in self._plain_fields if each.kind is CHOICE}

    def suits(self, argument: str, value: Any = True) -> bool:
        """Whether this argument would go with all the others."""
        return _goes_with(argument, value, self._in_force)

    def value(self, field: Field) -> Typed:
        """What the control shows."""
        if field.name in self.typed:
            return self.typed[field.name]
        suitable = (option for option in field.options if _goes_with(field.keyword, option, self._chosen))
        return next(suitable, field.initial)

    def _arguments(self, fields: list[Field], step: Step) -> dict[str, Any]:
        arguments: dict[str, Any] = {}
        for each in fields:
            value = _argument(each, self.value(each)) if each.step is step else None
            if value is None or value == _DEFAULTS.get(each.keyword):
                continue
            if each.key:
                arguments.setdefault(each.keyword, {})[each.key] = value
            else:
                arguments[each.keyword] = value
        return arguments

    @property
    def file(self) -> dict[str, Any]:
        return self._arguments(self._plain_fields, Step.FILE) | (bridge.MENDED_FILE if self.upload.is_mended else {})

    @cached_property
    def readings(self) -> tuple[list[dict[str, Any]], str | None]:
        """The arguments of `read`, and None; or what is left to say, with a reading for each possible answer."""
        try:
            reading = reading_of(self.roles) | self._arguments(self._plain_fields, Step.READING)
        except br.InputError as error:
            return [], str(error)
        question = None
        if reading.keys() & {"severity", "grades"} and "at_least" not in reading:
            reading, question = reading | {"at_least": 1}, "Say in --at-least which grades count as injured."
        if "result" not in reading:
            return [reading], question
        if self.design is None:
            question = "Say how the tests were run. The table cannot show it, and it changes the curve."
        return [
            {argument if name == "result" else name: value for name, value in reading.items()}
            for design, argument in DESIGNS.items()
            if self.design in (design, None)
        ], question

    @cached_property
    def preview(self) -> bridge.Preview:
        """A file that cannot be opened has no columns."""
        (readings, question), upload = self.readings, self.upload
        further = further_of(self.roles, with_metrics=self.view == "loads")
        try:
            return bridge.preview(upload.name, upload.content, self.file, readings, further, question is not None)
        except br.InputError as error:
            return bridge.Preview(
                columns=[], rows=[], total_rows=0, summary=None, error=str(error), warnings=[], notes=[], levels={}
            )

    @cached_property
    def call(self) -> Call:
        readings, question = self.readings
        if question:
            raise br.InputError(question)
        fields, reading = self._applying(self.every_field), readings[0] | self.file
        options: dict[str, Any] = terms_of(self.roles) | self._arguments(fields, Step.FIT)
        if options.pop("no_bayes", False):
            options["bayes"] = False
        if self.view == "severities":
            reading["at_least"] = "all"
        if self.view == "loads":
            options = {"metrics": [reading.pop("load"), *columns_with(self.roles, "metrics")], **options}
        function = {"curve": "fit", "families": "compare", "severities": "severities", "loads": "rank"}[self.view]
        return Call(function, reading, options, self._arguments(fields, Step.QUESTION))


def _goes_with(argument: str, value: Any, arguments: Mapping[str, Any]) -> bool:
    others = {name: each for name, each in arguments.items() if name != argument}
    return bridge.go_together({argument: value}, others)


def _argument(field: Field, typed: Typed) -> Any:
    """None for a control that is empty."""
    if isinstance(typed, str) and field.kind is not CHOICE:
        typed = typed.strip()
    if not typed:
        return None
    if not isinstance(typed, bool if field.kind is BOX else list if field.kind is RANGE else str):
        raise br.InputError(_UNUSABLE)
    return field.ticked if field.kind is BOX else field.kind.read(typed, field.label)
