"""A program written against a released version keeps working: the surface may grow, but not shrink or change.

released/ holds what `surface` found in each release, under the name of its commit. After a release, add its surface
with `python tests/test_surface.py COMMIT`; never record one to make a failing test pass.
"""

import contextlib
import inspect
import io
import json
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path

import pandas as pd
import pytest
from typer.main import get_command

import bayesrisk as br
from bayesrisk.cli.app import app

RELEASED = Path(__file__).with_name("released")

TABLE = "tests.csv --load force_kN --outcome fracture --label specimen --seed 1"
IMPACTS = "impacts.csv --severity ais --at-least 2 --seed 1"
COMMANDS = {
    "fit": f"fit {TABLE} --bands wald,bootstrap --resamples 20 --loads 4 --risk-limit 0.2 --safe-risk 0.1 "
    "--next-load 0.25 --trend-test --permutations 50 --nonparametric --median-ranks --scale-injured 1.1",
    "severities": "fit legs.csv --load rdi --severity ais --count drivers --at-least 2,3 --no-bayes",
    "compare": f"compare {TABLE} --families weibull",
    "predict": "predict fit.nc cases.csv --load force_kN --label specimen",
    "simulate": "simulate --truth shape=4 --truth scale=5 --loads 3..6 --specimens 10 --series 3 --seed 1",
    "demo": "demo --no-bayes",
    "suggest": "fit tests.csv",
    "covariates": f"fit {IMPACTS} --load deflection_mm --covariates age --at age=45 --no-bayes",
    "by": f"fit {IMPACTS} --load deflection_mm --by sex --no-bayes",
    "average": f"fit {TABLE} --family average --families weibull,lognormal",
    "joint": "fit legs.csv --load rdi --severity ais --count drivers --at-least 2,3 --joint sequential --no-bayes",
    "rank": f"rank {IMPACTS} --metrics force_kN,deflection_mm --combine force_kN,deflection_mm --no-bayes",
    "mean": "predict fit.nc cases.csv --load force_kN --mean",
    "validate": "predict fit.nc tests.csv --load force_kN --outcome fracture",
}


def parameters_of(function):
    """The name, kind and default of each parameter, in order."""
    return [
        f"{each.name} | {each.kind.name} | {'required' if each.default is each.empty else repr(each.default)}"
        for each in inspect.signature(function).parameters.values()
    ]


def names_and_signatures():
    """Classes are made by the functions, so their constructors are no part of the surface."""
    names, signatures = [], {}
    found = {name: getattr(br, name) for name in br.__all__}
    found |= {f"datasets.{name}": getattr(br.datasets, name) for name in br.datasets.__all__}
    for name, value in found.items():
        names.append(name)
        if inspect.isfunction(value):
            signatures[name] = parameters_of(value)
        elif inspect.isclass(value) and issubclass(value, Exception):
            names += [f"{name} is a {base.__name__}" for base in value.__mro__[1:]]
        elif inspect.isclass(value):
            for member in [*dir(value), *getattr(value, "__dataclass_fields__", [])]:
                if member.startswith("_"):
                    continue
                names.append(f"{name}.{member}")
                if inspect.isfunction(getattr(value, member, None)):
                    signatures[f"{name}.{member}"] = parameters_of(getattr(value, member))
    return sorted(names), signatures


def flags():
    root, found = get_command(app), []
    for name, command in {"bayesrisk": root, **root.commands}.items():
        for place, each in enumerate(command.params):
            spelling = "/".join(each.opts) if each.opts[0].startswith("-") else f"argument {place + 1}"
            traits = [trait for trait in ("required", "multiple", "is_flag") if getattr(each, trait, False)]
            found.append(" ".join([name, spelling, *traits]))
    return sorted(found)


def paths_of(value, path):
    """Each key of a mapping and each column of a table, with the keys that lead to it."""
    yield path
    if isinstance(value, pd.DataFrame):
        yield from (f"{path}/{column}" for column in value.columns)
    elif isinstance(value, Mapping):
        for key, item in value.items():
            yield from paths_of(item, f"{path}/{key}")
    elif isinstance(value, list | tuple):
        for item in value:
            yield from paths_of(item, f"{path}[]")


def json_keys(fit):
    found = set()
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        br.datasets.simulated_femurs().to_csv("tests.csv", index=False)
        br.datasets.leg_injury().to_csv("legs.csv", index=False)
        br.datasets.simulated_impacts().to_csv("impacts.csv", index=False)
        fit.save("fit.nc")
        pd.DataFrame({"specimen": ["usual", "untested"], "force_kN": [4, 40]}).to_csv("cases.csv", index=False)
        for name, line in COMMANDS.items():
            ending = pytest.raises(br.InputError) if name == "suggest" else contextlib.nullcontext()
            with contextlib.redirect_stdout(io.StringIO()) as printed, ending:
                app([*line.split(), "--json"], standalone_mode=False)
            found.update(paths_of(json.loads(printed.getvalue()), name))
    return sorted(found)


def columns(fit):
    comparison = br.compare(fit.data, "weibull", seed=1)
    grades = br.severities(br.datasets.leg_injury(), load="rdi", severity="ais", count="drivers", bayes=False)
    simulation = br.simulate({"shape": 4, "scale": 5}, loads="3..6", specimens=10, series=3, seed=1, bayes=False)
    impacts, read = br.datasets.simulated_impacts(), {"severity": "ais", "at_least": 2}
    joint = br.severities(impacts, load="force_kN", severity="ais", at_least="1,2", joint="ordinal", bayes=False)
    by_sex = br.by(br.read(impacts, load="force_kN", **read), "sex", bayes=False)
    ranking = br.rank(impacts, "force_kN,deflection_mm", bayes=False, **read)
    validation = fit.validate(br.datasets.simulated_femurs(), load="force_kN", outcome="fracture")
    results = {
        "Observations.to_frame": fit.data.to_frame(),
        "Fit.predict": fit.predict(pd.DataFrame({"force": [4.0]}), load="force"),
        "Fit.exceedance": fit.exceedance([4], 0.2),
        "Fit.safe_load": fit.safe_load(0.1),
        "Fit.group_influence": fit.group_influence([1, 2]),
        "Fit.difference": fit.difference(fit),
        "Fit.trend_test": fit.trend_test(50),
        "Comparison.load_at": comparison.load_at(),
        "Comparison.risk_at": comparison.risk_at([4]),
        "Comparison.table": comparison.table,
        "Comparison.older": comparison.older,
        "Severities.load_at": grades.load_at(),
        "Severities.grade_probabilities": joint.grade_probabilities([1]),
        "ByValue.load_at": by_sex.load_at(),
        "ByValue.ratios": by_sex.ratios,
        "ByValue.tests": by_sex.tests,
        "Ranking.table": ranking.table,
        "MeanRisk.table": fit.mean_risk(pd.DataFrame({"force": [4.0, 5.0]}), load="force").table,
        "Validation.scores": validation.scores,
        "Validation.calibration": validation.calibration,
        "Fit.mean_threshold": fit.mean_threshold(),
    }
    for name in "mle map posterior loo warnings".split():
        results[f"Fit.{name}"] = getattr(fit, name)
    for name in "summary load_at next_load sensitivity predictive_check influence masking nonparametric".split():
        results[f"Fit.{name}"] = getattr(fit, name)()
    results["Fit.median_ranks"] = fit.median_ranks()
    for name in "risk_at density_at hazard_at predictive_risk loo_curves".split():
        results[f"Fit.{name}"] = getattr(fit, name)([4])
    for name in "series table g".split():
        results[f"Simulation.{name}"] = getattr(simulation, name)
    for name in br.datasets.__all__:
        results[f"datasets.{name}"] = getattr(br.datasets, name)()
    return sorted({path for name, result in results.items() for path in paths_of(result, name)})


def surface():
    fit = br.fit(br.datasets.simulated_femurs(), seed=1)
    names, signatures = names_and_signatures()
    return {"names": names, "signatures": signatures, "flags": flags(), "json": json_keys(fit), "columns": columns(fit)}


def accepts_every_call(new, old):
    """Whether the old parameters stand as they did, and each new one is optional and displaces none of them."""
    added = [each for each in new if each not in old]
    kept = [each for each in new if each in old]
    positional = [each for each in old if "POSITIONAL" in each]
    needed = [each for each in added if each.endswith("required") and "VAR_" not in each]
    return kept == old and new[: len(positional)] == positional and not needed


@pytest.fixture(scope="module")
def today():
    return surface()


@pytest.fixture(scope="module", params=sorted(RELEASED.glob("*.json")), ids=lambda path: path.stem)
def released(request):
    return json.loads(request.param.read_text(encoding="utf-8"))


@pytest.mark.parametrize("part", ["names", "flags", "json", "columns"])
def test_nothing_released_is_gone(part, today, released):
    assert sorted(set(released[part]) - set(today[part])) == []


def test_released_calls_still_work(today, released):
    now = today["signatures"]
    assert [name for name, old in released["signatures"].items() if not accepts_every_call(now[name], old)] == []


@pytest.mark.parametrize(
    ("changed", "is_accepted"),
    [
        (lambda a, b=1, d=0, *, c=2, e=3: None, True),
        (lambda a, d=0, b=1, *, c=2: None, False),
        (lambda a, b=5, *, c=2: None, False),
        (lambda a, *, b=1, c=2: None, False),
        (lambda a, b=1, *, c=2, e: None, False),
        (lambda a, b=1: None, False),
    ],
)
def test_only_an_optional_addition_keeps_a_signature(changed, is_accepted):
    assert accepts_every_call(parameters_of(changed), parameters_of(lambda a, b=1, *, c=2: None)) == is_accepted


if __name__ == "__main__":
    recorded = json.dumps(surface(), indent=1, ensure_ascii=False) + "\n"
    with (RELEASED / f"{sys.argv[1]}.json").open("x", encoding="utf-8") as file:
        file.write(recorded)
