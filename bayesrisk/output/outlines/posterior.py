"""The sections on a posterior: its priors, their weight, and the sampler."""

import re

from bayesrisk._words import counted, number, percent
from bayesrisk.analysis.document import Document, reported_prior_comparison
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.analysis.precision import load_link, supported_lines
from bayesrisk.analysis.prior_comparison import PROFILE, comparison_sentence
from bayesrisk.bayes.monte_carlo import Method
from bayesrisk.bayes.posterior import Algorithm
from bayesrisk.output.blocks import Block, Picture, grid_of
from bayesrisk.output.outlines.loads import prior_remarks, with_prior_marks

# The ratio of a prior range's ends from which it needs a word of explanation.
_VAST = 1e6


def priors_blocks(result: Document) -> list[Block]:
    if not result["posterior"] or not result["posterior"]["priors"]:
        return []
    priors, lines = result["posterior"]["priors"], []
    for name, prior in priors.items():
        whose = f" of {prior['about']}" if prior.get("about") else ""
        where = f" at {prior['at']}" if prior["at"] else ""
        lines.append({"name": name + whose + where, **prior})
    columns = {"name": "", "source": "source", "distribution": "prior", "lower": "2.5%", "upper": "97.5%"}
    blocks: list[Block] = [grid_of(lines, columns, labels=3, digits=3)]
    if any(re.search(r"\bsd\b", prior["distribution"]) for prior in priors.values()):
        has_hypot = any("hypot" in prior["distribution"] for prior in priors.values())
        said = "sd is the standard deviation of the thresholds on the curve's axis"
        blocks.append(f"{said}; hypot(a, b) = √(a² + b²)." if has_hypot else f"{said}.")
    if any(each["source"] == "default" and _is_vast(each["lower"], each["upper"]) for each in priors.values()):
        blocks.append("A vast range is meant: with tests like these, the defaults leave the curve to the data.")
    return blocks


def _is_vast(lower: float | None, upper: float | None) -> bool:
    return lower is None or upper is None or 0 < _VAST * lower < upper


def comparison_blocks(analysis: Analysis) -> list[Block]:
    table = reported_prior_comparison(analysis)
    if table is None:
        return []
    shown = supported_lines(analysis, table, load_link(analysis), (table["prior"] != PROFILE).to_numpy())
    marked = with_prior_marks(analysis, shown, table["prior"] != PROFILE)
    lines = [line | {"risk": percent(line["risk"])} for line in marked.to_dict("records")]
    by_profile = ", and by the profile likelihood" if PROFILE in set(table["prior"]) else ""
    columns = {"risk": "risk", "prior": "prior", "estimate": "load", "lower": "lower", "upper": "upper"}
    return [
        comparison_sentence(analysis, table, marked),
        grid_of(lines, columns, labels=2),
        *prior_remarks(marked),
        Picture("priors", f"The loads and their limits under each prior{by_profile}."),
    ]


def sensitivity_blocks(analysis: Analysis, result: Document) -> list[Block]:
    if not result["sensitivity"]:
        return []
    lines = [line | {"risk": percent(line["risk"])} for line in result["sensitivity"]]
    picture = Picture("prior", "The band of the priors alone, and that of the posterior.")
    return [
        "How far each load moves when the prior, or the likelihood, is given slightly more or less weight "
        "(power-scaling). Values of 0.05 and more count as sensitive. A load on which other priors disagree is not "
        "counted as decided by the data.",
        grid_of(
            lines,
            {"risk": "risk", "decided_by": "decided by", "prior": "prior", "likelihood": "likelihood"},
            labels=2,
            digits=2,
        ),
        *([picture] if analysis.needed_priors.can_be_drawn else []),
    ]


def sampler_blocks(result: Document) -> list[Block]:
    posterior = result["posterior"]
    if not posterior:
        return []
    free = [each for each in posterior["parameters"].values() if each["rhat"] is not None]
    source = "from your own model" if posterior.get("sampler") == Algorithm.OWN else f"seed {result['seed']}"
    said = (
        f"{posterior['chains']} chains of {posterior['draws']:,} draws, {source}: "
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
