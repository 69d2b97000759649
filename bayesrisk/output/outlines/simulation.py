"""What a simulation shows."""

from typing import Any

from bayesrisk._words import counted, listed, number, percent
from bayesrisk.analysis.options import GRADES
from bayesrisk.output.blocks import Block, Depth, Grid, Outline, Picture, Section, grid_of
from bayesrisk.planning.performance import Performance


def simulation_outline(performance: Performance, depth: Depth) -> Outline:
    result = performance.document()
    lines = [
        line
        | {"risk": percent(line["risk"]), "answered": f"{line['answered']:.1%}"}
        | {"coverage": f"{line['coverage']:.1%} ± {100 * line['coverage_error']:.1f}" if line["answered"] else None}
        | {"bias": f"{line['bias']:+.1%}" if line["answered"] else None}
        for line in performance.table.to_dict("records")
    ]
    columns = {
        "specimens": "n",
        "method": "band",
        "risk": "risk",
        **{n: n for n in ("answered", "coverage", "bias", "width", "grade")},
    }
    koch_g_lines = [line | {"no_mle": f"{line['no_mle']:.1%}"} for line in result["g"]]
    needed = (
        [line | {"risk": percent(line["risk"])} for line in result["specimens_needed"]]
        if len(performance.sizes) > 1
        else []
    )
    sections = [
        Section(
            f"How the {percent(result['level'])} limits did",
            [
                grid_of(lines, columns, labels=3, digits=3),
                "Coverage and median bias are of the series with an answer. Width is the median of "
                "(upper − lower)/estimate over all series; one without an answer counts as unbounded.",
                Picture("width", "The median relative width of each band."),
            ],
        ),
        Section(
            "Specimens needed for each grade",
            _needed_blocks(needed) if needed else [],
        ),
        Section(
            "Koch's G",
            [
                grid_of(
                    koch_g_lines,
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
    if truth["posterior"]:
        about = f"posterior draws around {about}"
    subtitle = f"Truth: {truth['family']}, {about}. Fitted: {result['family']}. Seed {result['seed']}."
    title = f"{counted(result['series'], 'simulated run')} of the test series"
    return Outline(title, subtitle, sections, performance.notices())


def _needed_blocks(needed: list[dict[str, Any]]) -> list[Block]:
    """Every grade keeps its column, also one that no size reaches."""
    grades = GRADES[:-1]
    if not any(line[grade] for line in needed for grade in grades):
        return [f"None of these sizes reaches even a {grades[-1]} band. Simulate more specimens, or other loads."]
    rows = [[line["method"], line["risk"], *(number(line[grade]) for grade in grades)] for line in needed]
    return [Grid(["band", "risk", *grades], rows, labels=2), "Among the sizes simulated; – means that none is enough."]
