"""What a comparison of families, and severity groupings, show."""

from bayesrisk._words import percent
from bayesrisk.analysis.document import document_of
from bayesrisk.analysis.json_values import plain
from bayesrisk.analysis.precision import load_link, supported_lines
from bayesrisk.model.methods import Band
from bayesrisk.output.blocks import Block, Code, Outline, Section, grid_of
from bayesrisk.output.formulas import point_parameters, readable_formula
from bayesrisk.output.outlines.fit import loads_grid, subtitle_of
from bayesrisk.output.outlines.methods_section import methods_paragraph, reproduction
from bayesrisk.studies.families import FamilyStudy
from bayesrisk.studies.severities import SeverityStudy

_TWO_DECIMALS = ("loglik", "aic", "aicc", "elpd", "elpd_difference", "difference_se", "weight")


def comparison_outline(study: FamilyStudy) -> Outline:
    result = study.document()
    analysis = study.first
    families = [
        line | {k: None if line[k] is None else f"{line[k]:.2f}" for k in _TWO_DECIMALS} for line in result["families"]
    ]
    columns = {"family": "family", "status": "MLE", "loglik": "lnL", "g": "G", "aic": "AIC", "aicc": "AICc"}
    by_loo = {
        "family": "family",
        "elpd": "elpd",
        "elpd_difference": "behind the best",
        "difference_se": "SE",
        "weight": "weight",
    }
    older = [line | {"loglik": None if line["loglik"] is None else f"{line['loglik']:.2f}"} for line in result["older"]]
    loads = study.reported_loads()
    for name, each in study.analyses.items():  # the average gets the digits of the least precise family
        loads = supported_lines(each, loads, load_link(each), loads["family"].isin([name, "average"]).to_numpy())
    band = "credible" if analysis.has_posterior else next(iter(analysis.options.bands), "no")
    sections = [
        Section("Families, by AIC", [grid_of(families, columns, labels=2, digits=3)]),
        Section(
            "Older and non-parametric curves",
            [
                grid_of(
                    older,
                    {
                        "method": "method",
                        "reason": "none, because",
                        "loglik": "lnL",
                        "g": "G",
                        "mean": "mean",
                        "sd": "sd",
                    },
                    2,
                    3,
                ),
                *(["These leave the covariates out."] if analysis.has_covariates else []),
            ],
        ),
        Section(
            "Families, by leave-one-out",
            [grid_of(sorted(families, key=lambda line: -float(line["elpd"])), by_loo)] if families[0]["elpd"] else [],
        ),
        Section(
            f"Loads, with {percent(result['level'])} {band} limits",
            loads_grid(loads, {"family": "family"}) if len(loads) else [],
        ),
        Section("How the rows were read", [repr(analysis.data)]),
        Section(
            "To reproduce it",
            reproduction(analysis, result, "compare", family=None, families=list(study.analyses)),
            in_brief=False,
        ),
    ]
    title = f"Families of risk curves of {analysis.load_name}"
    return Outline(
        title, subtitle_of(analysis), [section for section in sections if section.blocks], result["warnings"]
    )


def severities_outline(study: SeverityStudy) -> Outline:
    analyses = study.by_name()
    results = {name: document_of(analysis, influence=False) for name, analysis in analyses.items()}
    first = next(iter(analyses.values()))
    result = next(iter(results.values()))
    loads = study.reported_loads() if any(each["loads"] for each in results.values()) else None
    for grade, analysis in study.analyses.items():
        if loads is not None:
            is_own = (loads["at_least"] == grade) & loads["method"].map(lambda method: Band(method).is_credible)
            loads = supported_lines(analysis, loads, load_link(analysis), is_own.to_numpy())
    lines = [
        {"name": name, "injured": each["data"]["specimens"] - each["data"]["uninjured"], **each["mle"]}
        | {key: value["estimate"] for key, value in each["mle"]["parameters"].items()}
        for name, each in results.items()
    ]
    columns = {
        "name": "",
        "status": "MLE",
        "injured": "injured",
        **{n: n for n in first.model.curve.parameters.quantities},
        "loglik": "lnL",
        "g": "G",
    }
    formulas: list[Block] = []
    for name, analysis in analyses.items():
        found = point_parameters(analysis)
        if found is not None:
            formulas += [
                f"{name}, by {found.source}:",
                Code("\n".join(readable_formula(analysis.model.curve, found.values))),
            ]
    sections = [
        Section(
            f"Loads, with {percent(result['level'])} limits",
            ["No grouping has a curve."] if loads is None else loads_grid(loads, {"at_least": f"{study.column} ≥"}),
        ),
        Section("Parameters", [grid_of(lines, columns, labels=2)]),
        Section("How the rows were read", [each["reading"]["text"] for each in results.values()]),
        Section("The curves", formulas, in_brief=False),
        Section(
            "Methods",
            [f"{name}. {methods_paragraph(analyses[name], each)}" for name, each in results.items()],
            in_brief=False,
        ),
        Section("To reproduce it", reproduction(first, result, at_least=list(study.analyses)), in_brief=False),
    ]
    title = f"Risk curves of {result['reading']['load']}, by severity"
    subtitle = f"{first.model.curve.title}; {subtitle_of(first)}"
    return Outline(title, subtitle, [section for section in sections if section.blocks], plain(study.notices()))
