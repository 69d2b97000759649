"""What a ranking of candidate loads shows."""

import numpy as np
import pandas as pd

from bayesrisk._words import number, percent
from bayesrisk.analysis.answer import limits_name
from bayesrisk.analysis.json_values import versions
from bayesrisk.analysis.precision import load_link, supported_lines
from bayesrisk.model.methods import Band
from bayesrisk.model.parameters import Link
from bayesrisk.output.blocks import Block, Depth, Outline, Picture, Section, grid_of
from bayesrisk.output.outlines.loads import subtitle_of
from bayesrisk.output.outlines.methods_section import REPRODUCTION, reproduction
from bayesrisk.studies.combined_load import CombinedLoad
from bayesrisk.studies.metrics import MetricStudy


def ranking_outline(study: MetricStudy, depth: Depth) -> Outline:
    first, combined = study.first, study.combined
    facts = {"seed": first.options.seed if first.has_posterior else None, "versions": versions(first.has_posterior)}
    changed = {"load": None, "metrics": list(study.analyses), "combine": combined and combined.names}
    sections = [
        Section("Each specimen left out in turn", _left_out(study.ranking)),
        Section("With all specimens", _fitted(study.ranking)),
        Section(combined.analysis.load_name if combined else "", _combined(combined) if combined else []),
        Section("How the rows were read", [repr(first.data)]),
        Section(REPRODUCTION, reproduction(first, facts, "rank", **changed), Depth.REPORT),
    ]
    answer = study.answer() + (f"\n{_weight_sentence(combined)}" if combined and len(combined.weights) else "")
    subtitle = f"{first.model.curve.title}; {subtitle_of(first)}"
    return Outline("Which load predicts injury?", subtitle, sections, study.notices(), answer)


def _with_difference(line: dict[str, float], score: str, decimals: int) -> str | None:
    difference, error = line[f"{score}_difference"], line[f"{score}_difference_se"]
    if np.isnan(difference) or not (difference or error):
        return None
    return f"{difference:.{decimals}f} ± {error:.{decimals}f}" if np.isfinite(error) else number(difference)


def _decimals(value: float, decimals: int) -> str | None:
    return None if np.isnan(value) else f"{value:.{decimals}f}"


def _left_out(ranking: pd.DataFrame) -> list[Block]:
    lines = [
        {
            "metric": line["metric"],
            "brier": _decimals(line["loo_brier"], 3),
            "brier behind": _with_difference(line, "brier", 3),
            "log": _decimals(line["loo_logscore"], 1),
            "log behind": _with_difference(line, "logscore", 1),
            "elpd": _decimals(line["elpd"], 1),
            "elpd behind": _with_difference(line, "elpd", 1),
        }
        for line in ranking.to_dict("records")
    ]
    columns = {"metric": "load", "brier": "Brier", "brier behind": "behind", "log": "log score"}
    columns |= {"log behind": "behind", "elpd": "elpd", "elpd behind": "behind"}
    said = "A lower Brier score is better, and a higher log score or elpd; ± is one standard error."
    if ranking["steadied_fits"].any():
        said += " Fits without an MLE were steadied by a few made-up outcomes."
    return [grid_of(lines, columns), said]


def _fitted(ranking: pd.DataFrame) -> list[Block]:
    lines = [
        {name: _decimals(line[name], 3) for name in ("brier", "auroc", "gamma")}
        | {
            "metric": line["metric"],
            "loglik": _decimals(line["loglik"], 2),
            "behind": _with_difference(line, "auroc", 3),
        }
        for line in ranking.to_dict("records")
    ]
    columns = {
        "metric": "load",
        "loglik": "lnL",
        "brier": "Brier",
        "auroc": "AUROC",
        "behind": "behind",
        "gamma": "gamma",
    }
    return [grid_of(lines, columns)]


def _weights(combined: CombinedLoad) -> pd.DataFrame:
    return supported_lines(combined.analysis, combined.weights, Link.LOG)


def _weight_sentence(combined: CombinedLoad) -> str:
    line, (first, second) = _weights(combined).iloc[-1], combined.names
    limits = f"{number(line['lower'], 3)} to {number(line['upper'], 3)}"
    level = percent(combined.analysis.options.level)
    load = f"{first} + {number(line['estimate'], 3)}·{second}"
    kind = limits_name(Band(line["method"]))
    return f"Combined, the load is {load} ({level} {kind} limits of the weight: {limits})."


def _combined(combined: CombinedLoad) -> list[Block]:
    if not combined.bands:
        return ["It has no curve; the warnings say why."]
    limits = {"method": "band", "estimate": "estimate", "lower": "lower", "upper": "upper"}
    critical = supported_lines(combined.analysis, combined.critical, load_link(combined.analysis))
    lines = [{"name": "weight"} | line for line in _weights(combined).to_dict("records")]
    lines += [
        {"name": f"critical {line['metric']} at {percent(line['risk'])}"} | line for line in critical.to_dict("records")
    ]
    first, second = combined.names
    said = f"The risk is reached where {first}/its critical value + {second}/its critical value = 1."
    for test in combined.against_each_alone():
        if np.isfinite(test["lr"]):
            said += f" Against {test['metric']} alone, p = {test['p_value']:.2g}."
    return [
        grid_of(lines, {"name": "", **limits}, labels=2),
        said,
        Picture("contours", "Contours of the risk, over the tests."),
    ]
