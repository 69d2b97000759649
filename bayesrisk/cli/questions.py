"""The further questions and what-if refits of `bayesrisk fit`, as JSON and as sections."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

import bayesrisk as br
from bayesrisk import _defaults
from bayesrisk._shell import flags_of
from bayesrisk.api import bridge
from bayesrisk.api.bridge import Section, frame_grid, plain, what_if_picture
from bayesrisk.api.decision_sections import at_first_value
from bayesrisk.cli.decisions import credibility_of, decisions

_NEEDS = {"risk_limit": "loads", "credibility": "safe_risk", "permutations": "trend_test", "target_width": "next_load"}
_TOLERANCE = "The tolerance bound is exact, and is the classical one to report; in small samples Wald's is too high."


def prepare_what_ifs(fit: br.Fit, flags: Mapping[str, Any], reading: Mapping[str, Any]) -> dict[str, br.Fit]:
    others = {}
    if flags["without"]:
        rows = [int(row) if row.strip().isdigit() else row.strip() for row in flags["without"].split(",")]
        others[f"without {flags['without']}"] = fit.without(rows)
    if flags["drop_above"] is not None:
        others[f"loads up to {flags['drop_above']:g}"] = fit.drop_above(flags["drop_above"])
    if flags["scale_injured"] is not None:
        others[f"injured loads × {flags['scale_injured']:g}"] = fit.scale_injured(flags["scale_injured"])
    if flags["versus"]:
        others[Path(flags["versus"]).name] = fit.refit(br.read(flags["versus"], **reading))
    if flags["over"] and not others:
        raise br.InputError(
            "--over belongs to a what-if. Give --without, --drop-above, --scale-injured or --versus too."
        )
    return others


def answer(fit: br.Fit, others: Mapping[str, br.Fit], flags: Mapping[str, Any]) -> tuple[dict[str, Any], list[Section]]:
    for name, needed in _NEEDS.items():
        if flags[name] is not None and not flags[needed]:
            raise br.InputError(f"--{name} belongs to --{needed}. Give both.".replace("_", "-"))
    of_the_curve, of_the_tests = _of_the_curve(fit, flags), _of_the_tests(fit, flags)
    found: dict[str, Any] = {key: each.table for key, each in (of_the_curve | of_the_tests).items()}
    sections = [*(at_first_value(fit, each) for each in _sections(of_the_curve)), *_sections(of_the_tests)]
    if flags["next_load"] is not None:
        found["next_load"], section = bridge.next_test(fit, flags["next_load"])
        sections.append(at_first_value(fit, section))
    decided, more = decisions(fit, flags)
    found |= decided
    sections += more
    if flags["trend_test"]:
        test = fit.trend_test(_defaults.PERMUTATIONS if flags["permutations"] is None else flags["permutations"])
        found["trend_test"] = test
        said = (
            f"G = {test.g:.3f}, against {test.g_no_trend:.3f} with no trend; p = {test.p_value:.2g} in "
            f"{test.permutations:,} permutations."
        )
        sections.append(Section("Test of no trend with load", [said]))
    for name, other in others.items():
        content, blocks = bridge.what_if(fit, other, flags["over"])
        found.setdefault("what_if", []).append({"name": name, **content})
        if name == list(others)[-1]:
            blocks.append(what_if_picture(others))
        sections.append(Section(f"What if: {name}", blocks))
    return plain(found), sections


def grade_chances(curves: br.Severities, loads: str | None) -> tuple[dict[str, Any], list[Section]]:
    if not loads:
        return {}, []
    table = curves.grade_probabilities(loads)
    printed = bridge.printable_risks(next(iter(curves.fits.values())), table)
    sections = [Section("The chance of each grade", [frame_grid(printed)])] if len(table) else []
    return {"grade_probabilities": plain(table)}, sections


def asking(given: Mapping[str, Any]) -> Section:
    """A section that shows nothing, and hands the report the flags that the fit does not keep. A file has no folder."""
    own = {name: Path(value).name if name == "versus" else value for name, value in given.items()}
    own.pop("compare_priors", None)
    return Section("", [], flags=flags_of(own))


class _Answer(NamedTuple):
    """A table for the JSON, and the same with the digits that are worth printing."""

    title: str
    table: pd.DataFrame
    printed: pd.DataFrame
    remarks: Sequence[str] = ()


def _sections(answers: Mapping[str, _Answer]) -> list[Section]:
    return [
        Section(each.title, [frame_grid(each.printed), *each.remarks]) for each in answers.values() if len(each.table)
    ]


def _of_the_curve(fit: br.Fit, flags: Mapping[str, Any]) -> dict[str, _Answer]:
    """By JSON key."""
    tables = {}
    loads = flags["loads"]
    if loads:
        table = fit.risk_at(loads, at=bridge.reported_point(fit, {}))
        tables["risks"] = _Answer("Risks", table, bridge.printable_risks(fit, table))
        for key, table in (("density", fit.density_at(loads)), ("hazard", fit.hazard_at(loads))):
            tables[key] = _Answer(key.capitalize(), table, bridge.printable_rates(fit, table))
        if not flags["no_bayes"]:
            title, table = "Chance that a new specimen is injured", fit.predictive_risk(loads)
            tables["predictive_risk"] = _Answer(title, table, bridge.printable_shares(fit, table, "risk"))
    if flags["risk_limit"] is not None:
        title, table = "Probability that the risk exceeds the limit", fit.exceedance(loads, flags["risk_limit"])
        tables["exceedance"] = _Answer(title, table, bridge.printable_shares(fit, table, "probability"))
    if flags["safe_risk"] is not None:
        title = "Highest load that keeps the risk under the limit"
        table = fit.safe_load(flags["safe_risk"], credibility_of(flags))
        printed, remarks = bridge.printable_safe_loads(fit, table)
        remarks += [_TOLERANCE] if "tolerance" in set(table["method"]) else []
        tables["safe_load"] = _Answer(title, table, printed, remarks)
    return tables


def _of_the_tests(fit: br.Fit, flags: Mapping[str, Any]) -> dict[str, _Answer]:
    """The same, of the answers that take no covariates."""
    tables = {}
    if flags["nonparametric"]:
        table = fit.nonparametric()
        tables["nonparametric"] = _Answer("Steps of the non-parametric curve", table, table)
    if flags["median_ranks"]:
        table = fit.median_ranks()
        tables["median_ranks"] = _Answer("Median-rank limits", table, table)
    return tables
