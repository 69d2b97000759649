"""A methods paragraph, and the command that repeats a fit."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from bayesrisk._shell import command_lines, flags_of
from bayesrisk._words import counted, listed, percent
from bayesrisk.analysis.document import Document
from bayesrisk.analysis.one_fit import WHAT_IF, Analysis
from bayesrisk.analysis.options import Options
from bayesrisk.bayes.monte_carlo import Method
from bayesrisk.bayes.posterior import Algorithm
from bayesrisk.bayes.priors.prior import Form, Named, Priors, Source
from bayesrisk.data.observations import origin_of
from bayesrisk.data.table import plain_name
from bayesrisk.model.curves import Average
from bayesrisk.model.methods import Band
from bayesrisk.model.specification import Joint
from bayesrisk.output.blocks import Block, Code, Grid, Section
from bayesrisk.output.outlines.model_text import likelihood_sentences
from bayesrisk.output.outlines.prior_text import prior_sentences

REPRODUCTION = "To reproduce it"
_BANDS = {
    Band.WALD: "the Wald method on the observed information",
    Band.WALD_SIMULTANEOUS: "a simultaneous Wald band",
    Band.CHENG_ILES: "the simultaneous band of Cheng and Iles",
    Band.PROFILE: "profile likelihood",
    Band.PROFILE_SIMULTANEOUS: "a simultaneous profile-likelihood band",
    Band.BOOTSTRAP: "a parametric percentile bootstrap of the test design",
}
_KINDS = {
    "injured": "left-censored",
    "uninjured": "right-censored",
    "exact": "exact",
    "interval": "interval-censored",
}


def methods_paragraph(analysis: Analysis, result: Document) -> str:
    specification = analysis.setup.specification
    versions = result["versions"]
    level = percent(result["level"])
    kinds = listed(f"{result['data'][kind]:,} {word}" for kind, word in _KINDS.items() if result["data"][kind])
    formulas = {"location": specification.covariates, "scatter": specification.sigma_covariates}
    covariates = "".join(f", with its {part} depending on {text}" for part, text in formulas.items() if text)
    limits = [f"{name} fixed at {value:g}" for name, value in specification.fix.items()] + [
        f"{words} {value:g}"
        for words, value in (
            ("a shape of at least", specification.min_shape),
            ("a threshold of at least", specification.min_threshold),
            ("a threshold of at most", specification.max_threshold),
        )
        if value is not None
    ]
    said = [
        f"The thresholds of {counted(result['data']['specimens'], 'specimen')} ({kinds}) were modelled by "
        f"{_distribution(analysis)} of {analysis.words.label}{covariates}"
        f"{', and with ' + listed(limits) if limits else ''}.",
        *likelihood_sentences(analysis),
    ]
    if analysis.is_average:
        said.append(
            "Classically, the families' curves were weighted by AICc, and their limits joined as model-averaged tail "
            "areas."
        )
    if analysis.has_mle:
        bands = listed(_BANDS[b] for b in analysis.options.bands if b in _BANDS and not analysis.bands.why_invalid(b))
        robust = f", with bias-reduced errors (CR2) clustered by {specification.group}" if specification.group else ""
        said.append(
            "Parameters were estimated by maximum likelihood"
            + (f", and {level} confidence limits by {bands}{robust}." if bands else ".")
        )
    else:
        said.append("The likelihood has no finite maximum for these data, so no classical estimate is given.")
    posterior = result["posterior"]
    if posterior and analysis.is_own:
        said.append(
            "All that describes the classical results. The posterior is that of another model: [describe it, with its "
            f"priors and its sampler]. From its {posterior['chains']} chains of {posterior['draws']:,} draws, "
            f"posterior medians are given with equal-tailed {level} credible limits."
        )
    elif posterior:
        how = "Metropolis ensembles, started by NUTS" if posterior.get("sampler") == Algorithm.ENSEMBLE else "NUTS"
        said += prior_sentences(analysis, posterior["priors"])
        said.append(
            f"The posterior was sampled by {how} (PyMC {versions['pymc']}, nutpie {versions['nutpie']}; "
            f"{posterior['chains']} chains of {posterior['draws']:,} draws)."
        )
        if posterior.get("monte_carlo", {}).get("method") == Method.INTEGRATION:
            said.append("The reported limits come from numerical integration of that posterior.")
        if analysis.is_average and analysis.needed_priors.named is Named.FORMER:
            said.append("The families had equal prior weights, and were weighted by their marginal likelihoods.")
        elif analysis.is_average:
            said.append(
                "The families' posteriors were mixed in proportion to exp(the posterior mean of the log-likelihood − "
                "half the number of free parameters)."
            )
        if specification.group:
            said.append(
                f"A normal random intercept for each {specification.group} was integrated out of the reported curve."
            )
        said.append(f"Posterior medians are given with equal-tailed {level} credible limits.")
    measures = []
    if analysis.has_mle:
        measures.append("case deletion and local influence")
    if result["loo"]:
        measures.append("Pareto-smoothed leave-one-out")
    if measures:
        said.append(f"The influence of each specimen was assessed by {', and by '.join(measures)}.")
    if "arrhenius(" in covariates:
        said.append("arrhenius(T) is 11604.518/(T + 273.15), for T in °C, so that its coefficient is in eV.")
    return " ".join([*said, f"The analysis used bayesrisk {versions['bayesrisk']}."])


def _distribution(analysis: Analysis) -> str:
    curve, joint = analysis.model.curve, analysis.setup.specification.joint
    if isinstance(curve, Average):
        return f"an average over the {curve.member_titles} distributions"
    if joint:
        kind = "cumulative-link" if joint == Joint.ORDINAL else "continuation-ratio"
        return f"one {joint} ({kind}) model of all severities, with the {curve.families[0].title} distribution"
    if analysis.modes:
        return f"{len(analysis.modes)} competing modes of failure, each with a {curve.families[0].title} distribution"
    return f"the {curve.title} distribution"


def _prior_values(analysis: Analysis) -> list[str]:
    """The values of --prior. A member's prior has its label."""
    if analysis.priors is None:
        return []
    curve, named = analysis.model.curve, analysis.priors.named.today
    values = [] if named is Named.DEFAULT else [named.value]
    for at, (_, priors) in enumerate(analysis.priors.with_models(analysis.model)):
        suffix = curve.suffix(at)
        for prior in priors.each:
            if prior.source is Source.STATED and prior.form is not Form.PYMC:
                values.append("{}={:.10g}..{:.10g}".format(prior.name + suffix, *prior.central_range))
    return values


def command_of(analysis: Analysis, verb: str = "fit", **changed: Any) -> list[str]:
    """The words, from the arguments that were given; `changed` replaces some of them."""
    reading = dict(origin_of(analysis.data).arguments)
    # The command passes over the columns that it uses without being told.
    named = [*analysis.setup.variables, *changed.get("metrics", ()), changed.get("by", "")]
    in_use = {plain_name(name) for name in named}
    reading["ignore"] = [name for name in reading.get("ignore", ()) if plain_name(name) not in in_use]
    defaults = asdict(Options())
    source = Path(reading.pop("source", "FILE")).name
    options = {
        name: value for name, value in asdict(analysis.options).items() if value != defaults[name] and name != "bayes"
    }
    specification = asdict(analysis.setup.specification)
    del specification["shown"], specification["modes"]
    if groupings := specification.pop("groupings"):
        reading["at_least"] = groupings
    seed = analysis.options.seed if analysis.has_posterior or Band.BOOTSTRAP in analysis.options.bands else None
    arguments = (
        reading
        | specification
        | options
        | {"prior": _prior_values(analysis), "seed": seed, "no_bayes": not analysis.has_posterior}
    )
    return ["bayesrisk", verb, source, *flags_of(arguments | changed)]


def _typed(words: Sequence[str]) -> list[Block]:
    blocks: list[Block] = []
    for shell, line in command_lines(words).items():
        blocks += [f"In {shell}:", Code(line)] if shell else [Code(line)]
    return blocks


def with_further_flags(section: Section, more: Sequence[Section]) -> Section:
    """The section on reproduction gains the flags that asked for the `more` sections. Any other stays as it is."""
    flags = [word for each in more for word in each.flags]
    if section.title != REPRODUCTION or not flags:
        return section
    return replace(section, blocks=[*section.blocks, "For the further questions, add to the command:", *_typed(flags)])


def reproduction(analysis: Analysis, result: Mapping[str, Any], verb: str = "fit", **changed: Any) -> list[Block]:
    blocks = _typed(command_of(analysis, verb, **changed))
    blocks += [f"Then: {each.message}" for each in analysis.data_notices if each.code == WHAT_IF]
    if analysis.is_own:
        blocks.append("That gives the plain model. The posterior here is from your own, by `fit.with_posterior`.")
    priors = analysis.priors or Priors()
    if priors.earlier or any(prior.form is Form.PYMC or prior.source is Source.EARLIER for prior in priors.every):
        blocks.append("Add the priors that came from an earlier study or from PyMC; they are listed above.")
    if priors.named is Named.FORMER and any(prior.source is Source.DEFAULT for prior in priors.every):
        blocks.append("This fit has an earlier release's default prior. Today's release gives other credible limits.")
    facts = {"seed": result["seed"], "data SHA-256": result.get("reading", {}).get("checksum")}
    facts["versions"] = ", ".join(f"{name} {version}" for name, version in result["versions"].items())
    return [
        *blocks,
        Grid([], [[name, str(value)] for name, value in facts.items() if value is not None], labels=2),
    ]
