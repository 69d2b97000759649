"""The command and the Python that give the page's numbers."""

from collections.abc import Mapping
from typing import Any

from bayesrisk._shell import command_lines, flags_of
from bayesrisk.web.questions import QUESTIONS
from bayesrisk.web.roles import columns_with
from bayesrisk.web.settings import Settings


def commands_of(settings: Settings) -> dict[str, str]:
    """By shell, as `command_lines` gives them."""
    function, reading, options, questions = settings.call
    name = settings.upload.name
    arguments = reading | options | questions
    # The command passes over the columns that it uses without being told.
    arguments["ignore"] = columns_with(settings.roles, "ignore", *([] if function == "rank" else ["metrics"]))
    arguments["no_bayes"] = not arguments.pop("bayes", True)
    if "prior" in arguments:
        arguments["prior"] = {key: f"{low:.15g}..{high:.15g}" for key, (low, high) in arguments["prior"].items()}
    verb = "fit" if function == "severities" else function
    return command_lines(["bayesrisk", verb, f"./{name}" if name.startswith("-") else name, *flags_of(arguments)])


def python_of(settings: Settings) -> str:
    function, reading, options, questions = settings.call
    name = repr(settings.upload.name)
    if function in ("fit", "compare"):
        lines = [f"data = br.read({_listed(name, reading)})", f"result = br.{function}({_listed('data', options)})"]
    else:
        lines = [f"result = br.{function}({_listed(name, reading | options)})"]
    asked = [f"print({QUESTIONS[question].python.format(repr(value))})" for question, value in questions.items()]
    return "\n".join(["import bayesrisk as br", "", *lines, "print(result)", *asked])


def _listed(first: str, keywords: Mapping[str, Any]) -> str:
    return ", ".join([first, *(f"{name}={value!r}" for name, value in keywords.items())])
