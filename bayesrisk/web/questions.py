"""The further questions to one fit. The screen, the report and the archive all take their answers from here."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import bayesrisk as br
from bayesrisk._shell import flags_of
from bayesrisk.api import bridge, decision_sections


class Answer(NamedTuple):
    """`content` joins the JSON, as in the command's. `refit` is drawn over the curve, under the name `refit_name`."""

    content: dict[str, Any]
    section: bridge.Section
    refit: br.Fit | None = None
    refit_name: str = ""


class Question(NamedTuple):
    """`python` asks it of a `result`, with {} for the value."""

    answer: Callable[[br.Fit, Any], Answer]
    python: str


def _next_load(fit: br.Fit, risk: float) -> Answer:
    advice, section = bridge.next_test(fit, risk)
    return Answer({"next_load": advice}, decision_sections.at_first_value(fit, section))


def _forecast(fit: br.Fit, horizons: float | list[float]) -> Answer:
    return Answer(*decision_sections.of_forecast(fit.forecast(horizons)))


def _without(fit: br.Fit, row: int) -> Answer:
    other, name = fit.without(row), f"without row {row}"
    content, blocks = bridge.what_if(fit, other, None)
    left_out = fit.data.specimens - other.data.specimens
    title = f"What if: {name}" + (f", all its {left_out:,} specimens" if left_out > 1 else "")
    section = bridge.Section(title, [*blocks, bridge.what_if_picture({name: other})])
    return Answer({"what_if": [{"name": f"without {row}", **content}]}, section, other, name + bridge.which_value(fit))


# By the name of the field that asks, which is also the command's flag.
QUESTIONS = {
    "next_load": Question(_next_load, "result.next_load({})"),
    "forecast": Question(_forecast, "result.forecast({})"),
    "without": Question(_without, "result.without({})"),
}


def answers_to(fit: br.Fit, asked: Mapping[str, Any]) -> list[Answer]:
    answers = []
    for name, value in asked.items():
        answer = QUESTIONS[name].answer(fit, value)
        answers.append(answer._replace(section=replace(answer.section, flags=flags_of({name: value}))))
    return answers


def content_of(result: bridge.Result, answers: Sequence[Answer]) -> dict[str, Any]:
    """What the answers add to the result's JSON, or change in it."""
    content = bridge.plain({key: value for answer in answers for key, value in answer.content.items()})
    if isinstance(result, br.Fit) and answers:
        content |= decision_sections.answer_and_warnings(result, [answer.section for answer in answers])
    return content
