"""The sections on single specimens: their influence, and the list of them."""

from bayesrisk._words import listed, percent
from bayesrisk.analysis.document import Document
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.analysis.sentences import influence_sentence
from bayesrisk.analysis.specimen_influence import most_influential, reported_influence
from bayesrisk.data.observations import describe_entry
from bayesrisk.output.blocks import Block, Grid, Picture, Verbatim, grid_of

_SHOWN_SPECIMENS = 5
_LISTED_ROWS = 300


def influence_blocks(analysis: Analysis, result: Document) -> list[Block]:
    top = most_influential(reported_influence(analysis), _SHOWN_SPECIMENS)
    if not len(top):
        return []
    settings = result["influence_settings"]
    quantity = "log load" if analysis.on_log_axis else "load"
    lines = [
        line
        | {
            "test": analysis.words.reworded(describe_entry(analysis.data, entry)),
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


def specimens_blocks(analysis: Analysis) -> list[Block]:
    data = analysis.data
    shown = range(min(len(data), _LISTED_ROWS))
    lines = [
        {
            "row": int(data.row[at]),
            "label": None if data.label is None else data.label[at],
            "test": analysis.words.reworded(describe_entry(data, at)),
        }
        | {f"variable {name}": values[at] for name, values in analysis.setup.variables.items()}
        | {"count": int(data.count[at])}
        for at in shown
    ]
    columns = {
        "row": "row",
        "label": "label",
        "test": "test",
        **{f"variable {n}": Verbatim(n) for n in analysis.setup.variables},
        "count": "specimens",
    }
    grid: Grid = grid_of(lines, columns, labels=3)
    return [grid, *([f"The first {len(shown)} of {len(data):,} lines."] if len(data) > len(shown) else [])]
