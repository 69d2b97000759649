"""The flags of `bayesrisk fit` that ask for a decision. Their sentences lead the answer."""

from collections.abc import Mapping, Sequence
from typing import Any

import bayesrisk as br
from bayesrisk import _defaults
from bayesrisk.api import bridge, decision_sections
from bayesrisk.api.bridge import Section, frame_grid, plain
from bayesrisk.cli.delivery import deliver

_OF_A_SURVIVOR = "--given", "--loads", "--safe-risk", "--credibility"


def credibility_of(flags: Mapping[str, Any]) -> float:
    return _defaults.CREDIBILITY if flags["credibility"] is None else flags["credibility"]


def decisions(fit: br.Fit, flags: Mapping[str, Any]) -> tuple[dict[str, Any], list[Section]]:
    """The keys for the JSON, and the sections."""
    parts = []
    if flags["safe_risk"] is not None:
        parts.append(decision_sections.of_safe_risk(fit, flags["safe_risk"], credibility_of(flags)))
    if flags["forecast"] is not None:
        parts.append(decision_sections.of_forecast(fit.forecast(flags["forecast"])))
    if flags["target_width"] is not None:
        keys, section = decision_sections.of_programme(fit.programme(flags["target_width"], flags["next_load"]))
        parts.append((keys, decision_sections.at_first_value(fit, section)))
    found = {key: value for keys, _ in filter(None, parts) for key, value in keys.items()}
    sections = [section for _, section in filter(None, parts)]
    return found | (decision_sections.answer_and_warnings(fit, sections) if sections else {}), sections


def deliver_survivor(fit: br.Fit, flags: Mapping[str, Any], asked: Sequence[str]) -> None:
    """`asked` are the further flags that were given. No result mixes a survivor's numbers with a new specimen's."""
    if refused := [flag for flag in asked if flag not in _OF_A_SURVIVOR]:
        raise br.InputError(f"{refused[0]} is not about one specimen that has survived. Ask for it without --given.")
    if flags["credibility"] is not None and flags["safe_risk"] is None:
        raise br.InputError("--credibility belongs to --safe-risk. Give both.")
    if len(fit.ratios):
        raise br.InputError("--given is about one specimen. Give one value for each covariate in --at.")
    survivor, found, sections = fit.given(flags["given"]), {}, []
    if flags["loads"]:
        found["risks"] = survivor.risk_at(flags["loads"])
        sections.append(Section("Risks of a survivor", [frame_grid(bridge.printable_risks(fit, found["risks"]))]))
    if flags["safe_risk"] is not None:
        found["safe_load"] = survivor.safe_load(flags["safe_risk"], credibility_of(flags))
        sections.append(
            Section("Highest load that keeps a survivor's risk under the limit", [frame_grid(found["safe_load"])])
        )
    deliver(survivor, flags, plain(found), sections)
