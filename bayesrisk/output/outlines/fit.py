"""What a fit shows."""

from typing import Any

import pandas as pd

from bayesrisk._words import counted, listed, number, percent
from bayesrisk.analysis.document import document_of, parameter_table
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.analysis.precision import load_link, supported_lines, supported_parameters
from bayesrisk.analysis.sentences import influence_sentence
from bayesrisk.analysis.specimen_influence import most_influential, reported_influence
from bayesrisk.analysis.tables import reported_loads, reported_typical_loads
from bayesrisk.bayes.monte_carlo import Method
from bayesrisk.bayes.posterior import Algorithm
from bayesrisk.data.observations import describe_entry
from bayesrisk.model.covariates import describe_point
from bayesrisk.model.curves import LocationScaleCurve
from bayesrisk.output.blocks import Block, Code, Grid, Outline, Picture, Section, grid_of
from bayesrisk.output.formulas import point_parameters, readable_formula
from bayesrisk.output.outlines.methods_section import methods_paragraph, reproduction

_SHOWN_SPECIMENS = 5
_LISTED_ROWS = 300
# The ratio of a prior range's ends from which it needs a word of explanation.
_VAST = 1e6


def fit_outline(analysis: Analysis) -> Outline:
    result = document_of(analysis, influence=False)
    sections = [
        Section(f"Loads, with {percent(result['level'])} limits", _loads(analysis)),
        Section(f"Loads for a typical {analysis.setup.specification.group}", _typical_group(analysis)),
        Section("How the rows were read", [result["reading"]["text"]]),
        Section("The curve", _formula(analysis, result), in_brief=False),
        Section("Parameters", _parameters(analysis, result)),
        Section("Influence", _influence(analysis, result)),
        Section("Priors", _priors(result)),
        Section("Sensitivity to the priors", _sensitivity(result), in_brief=False),
        Section("Sampler", _sampler(result)),
        Section("Checks of the curve", _checks(analysis, result), in_brief=False),
        Section("Methods", [methods_paragraph(analysis, result)], in_brief=False),
        Section("To reproduce it", reproduction(analysis, result), in_brief=False),
        Section("The specimens", _specimens(analysis), in_brief=False),
    ]
    title = f"{analysis.model.curve.title} risk curve of {result['reading']['load']}"
    return Outline(
        title[0].upper() + title[1:],
        subtitle_of(analysis),
        [s for s in sections if s.blocks],
        result["warnings"],
    )


def subtitle_of(analysis: Analysis) -> str:
    setup = analysis.setup
    where = f", at {describe_point(setup.at)}" if setup.at else ""
    groups = f", for a new {setup.specification.group} (of {len(setup.groups)} tested)" if setup.groups else ""
    return f"{counted(setup.data.specimens, 'specimen')}{where}{groups}"


def loads_grid(table: pd.DataFrame, first: dict[str, str] | None = None) -> list[Block]:
    """A table of `load_at`, with the columns `first` before its own."""
    lines = []
    for line in table.to_dict("records"):
        mark = "*" if line["extrapolated"] else ""
        lines.append(line | {"risk": percent(line["risk"]), "estimate": number(line["estimate"]) + mark})
    columns = {
        "risk": "risk",
        **(first or {}),
        "method": "band",
        "estimate": "load",
        "lower": "lower",
        "upper": "upper",
        "grade": "grade",
    }
    grid = grid_of(lines, columns, labels=len(columns) - 4)
    return [grid, *(["* Outside the tested loads."] if table["extrapolated"].any() else [])]


def _loads(analysis: Analysis) -> list[Block]:
    table = reported_loads(analysis)
    if not len(table):
        return ["No load can be given: there is no MLE, and no posterior was asked for."]
    return loads_grid(supported_lines(analysis, table, load_link(analysis)))


def _typical_group(analysis: Analysis) -> list[Block]:
    table = reported_typical_loads(analysis)
    if table is None:
        return []
    group = analysis.setup.specification.group
    return [
        *loads_grid(supported_lines(analysis, table, load_link(analysis))),
        f"This is the curve within a {group} of average strength, and the one that a prior on a load is about. The "
        f"curve above is for a new {group} of unknown strength, so it is flatter; use that one to set a limit.",
    ]


def _formula(analysis: Analysis, result: dict[str, Any]) -> list[Block]:
    found = point_parameters(analysis)
    if found is None:
        return []
    lines = readable_formula(analysis.model.curve, found.values)
    return [f"By {found.source}:", Code("\n".join(lines)), *filter(None, [result["shape_meaning"]])]


def _parameters(analysis: Analysis, result: dict[str, Any]) -> list[Block]:
    mle = result["mle"]
    summary = supported_parameters(analysis, parameter_table(analysis)).reset_index()
    blocks: list[Block] = []
    columns = {
        "parameter": "",
        "mle": "MLE",
        "se": "SE",
        "map": "MAP",
        "posterior": "posterior",
        "lower": "lower",
        "upper": "upper",
    }
    if len(summary):
        blocks.append(grid_of(summary.to_dict("records"), columns, digits=5))
    if mle["status"] == "none":
        return [*blocks, "There is no maximum-likelihood estimate; the warnings say why."]
    no_trend = "" if mle["g_no_trend"] is None else f" (no trend: {mle['g_no_trend']:.3f})"
    said = f"lnL = {mle['loglik']:.3f}, AIC = {mle['aic']:.2f}, G = {number(mle['g'], 3)}{no_trend}."
    if result["map"] and result["map"]["difference_from_mle"] is not None:
        said += (
            " PyMC's MAP under flat priors differs from the MLE by "
            f"{result['map']['difference_from_mle']:.0e}, relatively."
        )
    if result["group"]:
        said += " The standard errors are cluster-robust; the posterior's sigma is that within a group."
    blocks.append(said)
    if analysis.model.free >= 2 and isinstance(analysis.model.curve, LocationScaleCurve):
        blocks.append(Picture("likelihood", "The likelihood's confidence regions, with the modes and posterior draws."))
    return blocks


def _influence(analysis: Analysis, result: dict[str, Any]) -> list[Block]:
    top = most_influential(reported_influence(analysis), _SHOWN_SPECIMENS)
    if not len(top):
        return []
    settings = result["influence_settings"]
    quantity = "log load" if analysis.on_log_axis else "load"
    lines = [
        line
        | {
            "test": describe_entry(analysis.data, entry),
            "deletion": "no MLE" if "mle-vanishes" in line["flags"] else line["deletion"],
        }
        for entry, line in zip(top.index, top.to_dict("records"), strict=True)
    ]
    columns = {
        "row": "row",
        "label": "label",
        "test": "test",
        "deletion": "deletion",
        "empirical": "empirical",
    }
    columns |= {"loo_shift": "LOO shift", "pareto_k": "k", "flags": "flags"}
    limits = f"|dfbetas| > {settings['dfbetas_limit']:.2g}" + (
        f" and k > {settings['k_limit']:.2g}" if result["loo"] else ""
    )
    blocks: list[Block] = [
        influence_sentence(analysis, top.iloc[0]),
        grid_of(lines, columns, labels=3, digits=2),
        f"Effect of one specimen on the {quantity} at {percent(settings['risk'])} risk: with all data minus "
        f"without it. Flags are set at {limits}; nothing is removed.",
    ]
    differing = [line["row"] for line in lines if "ranks-differ" in line["flags"]]
    if differing:
        noun = "rows" if len(differing) > 1 else "row"
        blocks.append(f"The classical and the Bayesian ranking disagree on {noun} {listed(differing)}.")
    if analysis.classical_influence and analysis.loo:
        blocks.append(Picture("influence", "The classical effect of each specimen against the Bayesian one."))
    if analysis.loo:
        blocks += [
            Picture("loo-curves", "The posterior curve without each specimen."),
            Picture("pareto-k", "Pareto k; over the limit, the posterior is refitted."),
        ]
    if analysis.classical_influence:
        blocks.append(Picture("curvature", "Cook's l_max for case weights: large entries of one sign act together."))
    return blocks


def _priors(result: dict[str, Any]) -> list[Block]:
    if not result["posterior"]:
        return []
    lines = []
    for name, prior in result["posterior"]["priors"].items():
        whose = f" of {prior['about']}" if prior.get("about") else ""
        where = f" at {prior['at']}" if prior["at"] else ""
        lines.append({"name": name + whose + where, **prior})
    columns = {"name": "", "source": "source", "distribution": "prior", "lower": "2.5%", "upper": "97.5%"}
    blocks: list[Block] = [grid_of(lines, columns, labels=3, digits=3)]
    if any("·sd" in line["distribution"] for line in lines):
        blocks.append("sd is the standard deviation of the thresholds on the curve's axis; hypot(a, b) = √(a² + b²).")
    if any(line["source"] == "default" and _is_vast(line["lower"], line["upper"]) for line in lines):
        blocks.append("A vast range is meant: where failures were measured, the defaults leave the curve to the data.")
    return blocks


def _is_vast(lower: float | None, upper: float | None) -> bool:
    return lower is None or upper is None or 0 < _VAST * lower < upper


def _sensitivity(result: dict[str, Any]) -> list[Block]:
    if not result["sensitivity"]:
        return []
    lines = [line | {"risk": percent(line["risk"])} for line in result["sensitivity"]]
    return [
        "How far each load moves when the prior, or the likelihood, is given slightly more or less weight "
        "(power-scaling). Values of 0.05 and more count as sensitive.",
        grid_of(
            lines,
            {"risk": "risk", "decided_by": "decided by", "prior": "prior", "likelihood": "likelihood"},
            2,
            2,
        ),
        Picture("prior", "The band of the priors alone, and that of the posterior."),
    ]


def _sampler(result: dict[str, Any]) -> list[Block]:
    posterior = result["posterior"]
    if not posterior:
        return []
    free = [each for each in posterior["parameters"].values() if each["rhat"] is not None]
    said = (
        f"{posterior['chains']} chains of {posterior['draws']:,} draws, seed {result['seed']}: "
        f"{counted(posterior['divergences'], 'divergence')}, R-hat at most "
        f"{max((p['rhat'] for p in free), default=float('nan')):.3f}, "
        f"ESS at least {min((p['ess'] for p in free), default=0):,.0f}. The checks "
        f"{'pass' if posterior['passed'] else 'FAIL'}."
    )
    if posterior.get("sampler") == Algorithm.ENSEMBLE:
        said += " NUTS failed them, so its draws were only the start for ensembles of Metropolis walkers."
    if error := posterior.get("monte_carlo"):
        how = "are integrated over" if error["method"] == Method.INTEGRATION else "rest on"
        said += (
            f" The limits {how} {error['curves']:,} curves; their Monte Carlo error is at most "
            f"{percent(error['error'], 2)} of a band's width, and digits that it could change are not printed."
        )
    loo = result["loo"]
    if loo:
        said += (
            f" Leave-one-out elpd = {number(loo['elpd'])} ± {number(loo['se'], 2)}, with "
            f"{counted(loo['refitted'], 'refit')}."
        )
    return [said]


def _checks(analysis: Analysis, result: dict[str, Any]) -> list[Block]:
    blocks: list[Block] = []
    if result["predictive_check"]:
        blocks.append(Picture("predictive", "Injuries observed, and those predicted for the same tests."))
    if analysis.estimators:
        blocks.append(Picture("hazard", "The hazard: how quickly specimens that have withstood a load give way."))
        if not analysis.has_covariates:
            blocks.append(Picture("probability", "The non-parametric estimate on the family's probability scale."))
    return blocks


def _specimens(analysis: Analysis) -> list[Block]:
    data = analysis.data
    shown = range(min(len(data), _LISTED_ROWS))
    lines = [
        {
            "row": int(data.row[at]),
            "label": None if data.label is None else data.label[at],
            "test": describe_entry(data, at),
        }
        | {f"variable {name}": values[at] for name, values in analysis.setup.variables.items()}
        | {"count": int(data.count[at])}
        for at in shown
    ]
    columns = {
        "row": "row",
        "label": "label",
        "test": "test",
        **{f"variable {n}": n for n in analysis.setup.variables},
        "count": "specimens",
    }
    grid: Grid = grid_of(lines, columns, labels=3)
    return [grid, *([f"The first {len(shown)} of {len(data):,} lines."] if len(data) > len(shown) else [])]
