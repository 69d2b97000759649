"""What a comparison, severity groupings and a simulation show."""

from bayesrisk._words import counted, listed, number, percent
from bayesrisk.analysis.comparison import Comparison
from bayesrisk.analysis.document import document_of
from bayesrisk.analysis.groupings import Severities
from bayesrisk.analysis.scores import Simulation
from bayesrisk.output.fit_outline import loads_grid, subtitle_of
from bayesrisk.output.formulas import point_parameters, readable_formula
from bayesrisk.output.methods import methods_paragraph, reproduction, title_of
from bayesrisk.output.outline import Block, Code, Outline, Picture, Section, grid_of


def comparison_outline(comparison: Comparison) -> Outline:
    result, state = comparison.to_dict(), comparison._first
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
    loads = comparison.load_at()
    band = "credible" if state.priors else next(iter(state.options.bands), "no")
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
                *(["These leave the covariates out."] if state.model.curve.terms else []),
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
        Section("How the rows were read", [repr(state.setup.data)]),
        Section(
            "To reproduce it",
            reproduction(state, result, "compare", family=None, families=list(comparison.fits)),
            in_brief=False,
        ),
    ]
    title = f"Families of risk curves of {state.setup.data._origin.load_name}"
    return Outline(title, subtitle_of(state), [section for section in sections if section.blocks], result["warnings"])


_TWO_DECIMALS = ("loglik", "aic", "aicc", "elpd", "elpd_difference", "difference_se", "weight")


def severities_outline(groupings: Severities) -> Outline:
    states = {groupings._name(grade): fit._state for grade, fit in groupings.fits.items()}
    results = {name: document_of(state, influence=False) for name, state in states.items()}
    first, result = next(iter(states.values())), next(iter(results.values()))
    loads = groupings.load_at() if any(each["loads"] for each in results.values()) else None
    lines = [
        {"name": name, "injured": each["data"]["specimens"] - each["data"]["uninjured"], **each["mle"]}
        | {key: value["estimate"] for key, value in each["mle"]["parameters"].items()}
        for name, each in results.items()
    ]
    columns = {
        "name": "",
        "status": "MLE",
        "injured": "injured",
        **{n: n for n in first.model.curve.places},
        "loglik": "lnL",
        "g": "G",
    }
    formulas: list[Block] = []
    for name, state in states.items():
        if found := point_parameters(state):
            formulas += [
                f"{name}, by {found[0]}:",
                Code("\n".join(readable_formula(state.model.curve, found[1]))),
            ]
    sections = [
        Section(
            f"Loads, with {percent(result['level'])} limits",
            ["No grouping has a curve."]
            if loads is None
            else loads_grid(loads, {"at_least": f"{groupings._column} ≥"}),
        ),
        Section("Parameters", [grid_of(lines, columns, labels=2)]),
        Section("How the rows were read", [each["reading"]["text"] for each in results.values()]),
        Section("The curves", formulas, in_brief=False),
        Section(
            "Methods",
            [f"{name}. {methods_paragraph(states[name], each)}" for name, each in results.items()],
            in_brief=False,
        ),
        Section("To reproduce it", reproduction(first, result, at_least=list(groupings.fits)), in_brief=False),
    ]
    title = f"Risk curves of {result['reading']['load']}, by severity"
    subtitle = f"{title_of(first.model.curve)}; {subtitle_of(first)}"
    return Outline(title, subtitle, [section for section in sections if section.blocks], groupings.warnings)


def simulation_outline(simulation: Simulation) -> Outline:
    result = simulation.to_dict()
    lines = [
        line
        | {"risk": percent(line["risk"]), "answered": f"{line['answered']:.1%}"}
        | {"coverage": f"{line['coverage']:.1%} ± {100 * line['coverage_error']:.1f}" if line["answered"] else None}
        | {"bias": f"{line['bias']:+.1%}" if line["answered"] else None}
        for line in simulation.table.to_dict("records")
    ]
    columns = {
        "specimens": "n",
        "method": "band",
        "risk": "risk",
        **{n: n for n in ("answered", "coverage", "bias", "width", "grade")},
    }
    g = [line | {"no_mle": f"{line['no_mle']:.1%}"} for line in result["g"]]
    needed = [line | {"risk": percent(line["risk"])} for line in result["specimens_needed"]] if len(g) > 1 else []
    grades = {"method": "band", "risk": "risk", "good": "good", "fair": "fair", "marginal": "marginal"}
    sections = [
        Section(
            f"How the {percent(result['level'])} limits did",
            [
                grid_of(lines, columns, labels=3, digits=3),
                "Coverage and median bias are of the series with an answer. Width is the median of (upper − "
                "lower)/estimate "
                "over all series; one without an answer counts as unbounded.",
                Picture("width", "The median relative width of each band."),
            ],
        ),
        Section(
            "Specimens needed for each grade",
            [grid_of(needed, grades, labels=2), "Among the sizes simulated; – means that none is enough."]
            if needed
            else [],
        ),
        Section(
            "Koch's G",
            [
                grid_of(
                    g,
                    {
                        "specimens": "n",
                        "no_mle": "no MLE",
                        "q05": "5%",
                        "q25": "25%",
                        "median": "50%",
                        "q75": "75%",
                        "q95": "95%",
                    },
                    digits=3,
                ),
                Picture("g", "G in the series that have an MLE."),
            ],
        ),
    ]
    truth = result["truth"]
    shown = {
        n: v
        for n, v in truth["parameters"].items()
        if not ("shape" in truth["parameters"] and n in ("intercept", "sigma"))
    }
    about = listed(f"{name} {number(value)}" for name, value in shown.items())
    subtitle = (
        f"Truth: {truth['family']}, {'posterior draws around ' * truth['posterior']}{about}. Fitted: "
        f"{result['family']}. Seed {result['seed']}."
    )
    title = f"{counted(result['series'], 'simulated run')} of the test series"
    return Outline(title, subtitle, [section for section in sections if section.blocks], result["warnings"])
