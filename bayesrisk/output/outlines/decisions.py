"""What a survivor's curve, a forecast, a running series and a demonstration plan show."""

from collections.abc import Callable
from typing import Any

from bayesrisk._words import counted, listed, number, percent
from bayesrisk.analysis.grades import without_flattery
from bayesrisk.analysis.precision import load_link, supported_lines
from bayesrisk.output.blocks import Block, Depth, Outline, Section, grid_of
from bayesrisk.output.outlines.loads import curve_subtitle, loads_grid
from bayesrisk.planning.demonstration import DemonstrationPlan, Method, rounded_up
from bayesrisk.planning.programme import RunningSeries
from bayesrisk.studies.forecast import FleetForecast
from bayesrisk.studies.survivor import SurvivorStudy

_PLANS = {
    Method.AVERAGED: "The classical plan takes the worse end of the stated range, and the averaged one all of it.",
    Method.POSTERIOR: "The posterior's plan also counts on a prior for the loads; its confidence is the test's alone.",
}


def survivor_outline(study: SurvivorStudy, depth: Depth) -> Outline:
    analysis = study.analysis
    table = supported_lines(analysis, without_flattery(study.judged_table), load_link(analysis))
    sections = [
        Section(
            f"Loads of a survivor, counted from 0, with {percent(analysis.options.level)} limits", loads_grid(table)
        ),
        Section("How the rows were read", [repr(analysis.data)]),
    ]
    return Outline(
        f"After surviving {analysis.words.amount(study.given)}",
        curve_subtitle(analysis),
        sections,
        study.notices(),
        study.answer(),
    )


def forecast_section(forecast: FleetForecast) -> Section:
    lines = [line | {"horizon": number(line["horizon"])} for line in forecast.table.to_dict("records")]
    columns = {"horizon": "within", "method": "curve", **{name: name for name in ("expected", "lower", "upper")}}
    blocks: list[Block] = [
        grid_of(lines, columns, labels=2, digits=3),
        "The limits hold both the doubt about the curve, and chance.",
    ]
    return Section(f"Failures to come, with {percent(forecast.level)} prediction limits", blocks)


def forecast_outline(forecast: FleetForecast, depth: Depth) -> Outline:
    sections = [forecast_section(forecast)]
    return Outline("Forecast", curve_subtitle(forecast.analysis), sections, forecast.notices(), forecast.answer())


def programme_section(series: RunningSeries) -> Section:
    lines = supported_lines(series.analysis, series.table, load_link(series.analysis)).to_dict("records")
    columns = {"method": "band", "estimate": "load", **{name: name for name in ("lower", "upper", "width")}}
    columns |= {"remaining": "more tests", "remaining_lower": "from", "remaining_upper": "to"}
    title = f"Tests until the width at {percent(series.risk)} risk is {number(series.target_width)}"
    blocks: list[Block] = [grid_of(lines, columns, digits=3)]
    if series.analysis.has_mle:
        blocks.append("The posterior decides. Wald's number takes the MLE for the truth.")
    return Section(title, blocks)


def programme_outline(series: RunningSeries, depth: Depth) -> Outline:
    sections = [programme_section(series)]
    return Outline("A running series", curve_subtitle(series.analysis), sections, series.notices(), series.answer())


def demonstration_outline(plan: DemonstrationPlan, depth: Depth) -> Outline:
    aim = plan.aim
    shares = {"confidence": "confidence", "pass_probability": "passes", "pass_probability_mle": "by the MLE"}
    lines = [
        line
        | {key: percent(line[key], 3) for key in shares if key in line}
        | {"test_load": rounded_up(line["test_load"])}
        for line in plan.table.to_dict("records")
    ]
    columns = {"method": "plan", "specimens": "specimens", "test_load": "test load", **shares}
    remarks = " ".join(remark for method, remark in _PLANS.items() if method in plan.tests)
    fixed = [f"{name} {number(value)}" for name, value in plan.specification.fix.items()]
    known = listed([*fixed, *(f"a prior on {name}" for name in plan.stated)])
    sections = [
        Section(
            f"Plans with {counted(aim.failures, 'failure')} allowed",
            [grid_of(lines, columns), *([remarks] if remarks else [])],
        ),
        Section("Afterwards", [_afterwards(plan)]),
    ]
    about = f"{plan.steepness.family.title} curve{f', with {known}' if known else ''}"
    return Outline("Demonstration test", about, sections, plan.notices(), plan.answer())


def _afterwards(plan: DemonstrationPlan) -> str:
    stated = [f"--fix {name}={value:g}" for name, value in plan.specification.fix.items()]
    for name, value in plan.stated.items():
        stated.append(f"--prior {name}={value if isinstance(value, str) else '..'.join(map(str, value))}")
    flags = [f"--family {plan.specification.family}", *stated, f"--safe-risk {plan.aim.safe_risk:g}"]
    return (
        "Record the load, the number failed and the number tested. Then `fit` gives what was shown, with --load, "
        f"--injured, --total and: {' '.join(flags)} --credibility {plan.aim.level:g}"
    )


DECISION_OUTLINES: dict[type, Callable[[Any, Depth], Outline]] = {
    SurvivorStudy: survivor_outline,
    FleetForecast: forecast_outline,
    RunningSeries: programme_outline,
    DemonstrationPlan: demonstration_outline,
}
