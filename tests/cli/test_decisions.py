"""The decisions on the command line: their JSON, their place in the answer, and their files."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import bayesrisk as br

FLEET = "fleet.csv --load hours --event failed --count units --no-bayes --jobs 1".split()


@pytest.fixture
def fleet(command):
    """Made up."""
    table = pd.DataFrame({"hours": [2, 5, 7, 9, 4, 10], "failed": [1, 1, 1, 1, 0, 0], "units": [1, 1, 1, 1, 100, 50]})
    table.to_csv("fleet.csv", index=False)
    return br.fit(br.read(table, load="hours", event="failed", count="units"), bayes=False)


def test_a_forecast_leads_the_answer_and_serves_another_fleet(command, fleet):
    run = command("fit", *FLEET, "--forecast", "1,3", "--json", "--out", "out")
    assert run.json["forecast"] == fleet.forecast([1, 3]).to_dict()["forecast"]
    assert run.json["answer"]["text"].startswith("Of 150 survivors")
    report = Path("out/report.html").read_text(encoding="utf-8")
    assert "Of 150 survivors" in report
    assert "--forecast &#34;1,3&#34;" in report.partition("add to the command")[2]
    assert Path("out/forecast.png").is_file()
    saved = command("predict", "out/fit.nc", *FLEET[:7], "--forecast", "1,3", "--json")
    assert saved.json["forecast"] == run.json["forecast"]
    lives = command("predict", "out/fit.nc", "--loads", "12", "--given", "10")
    assert "Remaining life, until the risk reaches 50%" in lives.out


def test_predict_given_names_the_survivor_with_the_least_life_left(command, fleet):
    """The hazard rises, so that is the older one. A Weibull's life left follows from S(age + left) = 0.95 S(age)."""
    fleet.save("fit.nc")
    Path("units.csv").write_text("unit,age\nyoung,1\nold,9\n")
    asked = "predict fit.nc units.csv --given age --label unit --remaining-risk 0.05 --level 0.9".split()
    shape, scale = (fleet.mle.parameters[name].estimate for name in ("shape", "scale"))
    left = scale * ((9 / scale) ** shape - np.log(0.95)) ** (1 / shape) - 9
    found = command(*asked, "--json").json
    text = found["answer"]["text"]
    assert not found["answer"]["trusted"]
    assert "wald-rough" in [each["code"] for each in found["warnings"]]
    assert text.startswith(
        "Of 2 survivors, none has less life left than row 2 (old). It has survived hours = 9, and its risk reaches "
        f"5% within a further {left:.4g} (90% Wald limits: "
    )
    assert " ".join(command(*asked).out.split()).startswith(text)


def test_predict_given_says_when_no_survivor_reaches_the_risk(command):
    boards = pd.DataFrame({"hours": [6, 14, 23, 35, 52, 1000], "failed": [1] * 5 + [0], "units": [1, 2, 3, 3, 2, 188]})
    br.fit(br.read(boards, load="hours", event="failed", count="units"), ceiling=True, bayes=False).save("fit.nc")
    run = command("predict", "fit.nc", "--loads", "50", "--given", "10")
    assert run.out.startswith("The curve levels off, so by the estimate no survivor's risk reaches 50%.")


def test_given_replaces_the_loads_and_mixes_in_no_others(command, fleet):
    asked = "--given 8 --loads 12 --safe-risk 0.1 --risks 0.1 --json".split()
    found = command("fit", *FLEET, *asked).json
    assert found["given"] == 8
    assert [line["estimate"] for line in found["loads"]] == fleet.given(8).load_at(0.1)["estimate"].tolist()
    assert found["risks"][0]["estimate"] == fleet.given(8).risk_at(12)["estimate"][0]
    assert min(line["load"] for line in found["safe_load"]) > 8
    assert found["mean_threshold"] is None
    assert found["answer"]["text"].startswith("For a specimen that has survived hours = 8")


@pytest.mark.parametrize(
    ("line", "pattern"),
    [
        ("--given 8 --forecast 2", "without --given"),
        ("--given 8 --by failed", "about one curve"),
        ("--target-width 0.5", "belongs to --next-load"),
        ("--forecast soon", "Give finite numbers"),
    ],
)
def test_refusals(command, fleet, line, pattern):
    run = command("fit", *FLEET, *line.split())
    assert (run.status, pattern in run.err) == (2, True)


def test_a_plan_and_its_finished_test(command):
    aim = "--safe-risk 0.1 --fix shape=2 --no-bayes --json".split()
    plan = command("demonstrate", *aim, *"--safe-load 1000 --level 0.9 --test-load 1500 --out plan".split()).json
    assert (plan["specimens"], plan["test_load"], plan["pass_probability"]) == (10, 1500, None)
    assert {path.name for path in Path("plan").iterdir()} >= {"demonstration.png", "plans.csv", "report.html"}
    Path("done.csv").write_text("hours,failed,tested\n1500,0,10\n")
    done = command("fit", *"done.csv --load hours --injured failed --total tested --credibility 0.9".split(), *aim).json
    assert done["answer"]["text"].startswith(
        "The test shows with 90% confidence that the risk is under 10% up to hours = 1015"
    )
    assert command("demonstrate").status == 2


def test_a_safe_load_that_only_the_prior_bounds_is_marked(command):
    """With the injuries among the lowest loads too, a flat curve fits, and it has a risk of 10% at any low load."""
    reading = "tests.csv --load load --outcome hurt --safe-risk 0.1 --jobs 1".split()
    for hurt, is_marked in (([0, 1, 0, 1, 0, 1, 0, 1], True), ([0, 0, 0, 1, 0, 1, 1, 1], False)):
        pd.DataFrame({"load": range(3, 11), "hurt": hurt}).to_csv("tests.csv", index=False)
        shown = command("fit", *reading).out.partition("Highest load")[2]
        assert ("† Only the prior" in shown) == is_marked


def test_a_target_width(command):
    br.datasets.simulated_femurs().to_csv("tests.csv", index=False)
    line = "fit tests.csv --load force_kN --outcome fracture --next-load 0.25 --target-width 0.6 --jobs 1 --json"
    found = command(*line.split()).json
    assert found["remaining"] == found["programme"]["bands"][-1]["remaining"] > 0
    assert found["answer"]["text"].startswith("Go on")


def test_only_answers_for_the_first_value_of_at_are_said_to_be_so(command):
    """Each survivor of a forecast has its own temperature, and the non-parametric curve knows of none."""
    br.datasets.motorettes().to_csv("tests.csv", index=False)
    line = "fit tests.csv --load hours --event failed --count units --covariates temp --at temp=190,150 --no-bayes"
    printed = command(*line.split(), "--forecast", 1000, "--nonparametric", "--loads", 2000).out
    titles = re.findall(r"^(?:Of 13 survivors|(?:Risks|Steps of|Failures to come).*)", printed, re.MULTILINE)
    assert [title.strip() for title in titles] == [
        "Of 13 survivors",
        "Risks, at temp = 190",
        "Steps of the non-parametric curve",
        "Failures to come, with 95% prediction limits",
    ]
