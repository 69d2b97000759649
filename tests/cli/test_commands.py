import html
import json
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import bayesrisk as br

FEMURS = ["fit", "femurs.csv", "--load", "force_kN", "--outcome", "fracture"]
LEGS = ["legs.csv", "--load", "rdi", "--severity", "ais", "--count", "drivers", "--no-bayes"]


@pytest.fixture(autouse=True)
def _tables(command):
    br.datasets.simulated_femurs().to_csv("femurs.csv", index=False)
    br.datasets.leg_injury().to_csv("legs.csv", index=False)


def test_the_main_job_and_using_its_fit(command, tmp_path):
    run = command(*FEMURS, "--label", "specimen", "--prior", "median=3..7", "--prior", "shape=2..8", "--out", "results")
    assert run.status == 0
    assert all(word in run.out for word in ("The risk reaches", "posterior", "threshold lies at or below", "matters"))
    assert len(run.out.splitlines()) <= 40
    assert max(map(len, run.out.splitlines())) <= 80
    assert "Caution" not in run.out
    assert run.err.strip().endswith("report.html")
    written = {path.name for path in (tmp_path / "results").iterdir()}
    assert {
        "report.html",
        "fit.nc",
        "result.json",
        "curve.png",
        "curve.xlsx",
        "loads.csv",
        "influence.csv",
    } <= written
    result, fit = json.loads(Path("results/result.json").read_text()), br.open_fit("results/fit.nc")
    assert fit.to_dict() == result

    repeat = html.unescape(re.search(r"<pre>bayesrisk (.*?)</pre>", Path("results/report.html").read_text())[1])
    assert command(*shlex.split(repeat), "--json").json["loads"] == [pytest.approx(line) for line in result["loads"]]

    Path("cases.csv").write_text("Case;Peak\nA;3,5\nB;5\n")
    predicted = command(
        "predict",
        "results/fit.nc",
        "cases.csv",
        "--load",
        "peak",
        "--label",
        "case",
        "--json",
        "--out",
        "p.xlsx",
    )
    assert [line["upper"] for line in predicted.json["predictions"]] == fit.risk_at([3.5, 5], bands="wald,posterior")[
        "upper"
    ].tolist()
    assert pd.read_excel("p.xlsx")["label"].tolist() == list("AABB")
    assert "posterior" in command("predict", "results/fit.nc", "--loads", "4").out
    assert command("export", "results/fit.nc", "c.k").status == 0
    assert (
        command("simulate", "--from", "results/fit.nc", "--series", "20", "--json").json["results"][0]["specimens"]
        == 12
    )


def test_json_has_the_contracts_keys_and_no_file_is_written(command, tmp_path):
    result = command(*FEMURS, "--seed", "1", "--json").json
    assert result["data"] == {"specimens": 12, "injured": 6, "uninjured": 6, "exact": 0, "interval": 0}
    assert (result["format"], result["family"]) == (1, "weibull")
    for part, keys in (
        (result["mle"], "status reason parameters loglik aic g"),
        (result["map"], "parameters loglik difference_from_mle"),
        (result["posterior"], "priors parameters divergences"),
        (result["posterior"]["parameters"]["shape"], "estimate mode lower upper rhat ess"),
        (result["loo"], "elpd se p"),
        (result["loads"][0], "risk method estimate lower upper"),
        (
            result["influence"][0],
            "row label deletion one_step one_step_glm empirical curvature_case curvature_load",
        ),
        (result["influence"][0], "dfbetas displacement loo_shift pareto_k elpd flags"),
        (result["warnings"][0], "code message"),
    ):
        assert set(keys.split()) <= set(part)
    assert len(list(tmp_path.iterdir())) == 2


def test_further_questions_and_what_ifs(command):
    asked = (
        "--loads 4,5 --risk-limit 0.3 --safe-risk 0.1 --next-load 0.25 --trend-test --permutations 50 --nonparametric"
    )
    asked += " --median-ranks --without 4 --drop-above 6 --scale-injured 1.4 --versus femurs.csv --over 3..6 --seed 1"
    result = command(*FEMURS, *asked.split(), "--json").json
    assert {
        "risks",
        "hazard",
        "exceedance",
        "safe_load",
        "next_load",
        "trend_test",
        "nonparametric",
        "median_ranks",
    } <= set(result)
    assert [each["data"]["specimens"] for each in result["what_if"]] == [11, 10, 12, 12]
    assert result["what_if"][3]["difference"]["largest"] == 0
    run = command(*FEMURS, "--without", "4", "--loads", "4", "--no-bayes", "--out", "o", "--figure-format", "svg")
    assert "What if: without 4" in run.out
    assert Path("o/what-if.svg").exists()


def test_severities_compare_and_demo(command):
    assert [each["at_least"] for each in command("fit", *LEGS, "--at-least", "all", "--json").json["severities"]] == [
        1,
        2,
        3,
    ]
    assert command("fit", *LEGS, "--at-least", "2,3", "--out", "s").status == 0
    assert br.open_fit("s/fit-at-least-3.nc").data.counts["injured"] == 13
    assert "grouped-probit" in command("compare", *LEGS, "--at-least", "2", "--out", "c").out
    assert len(pd.read_csv("c/families.csv")) == 11
    run = command("demo")
    assert run.status == 0
    assert "725 specimens" in run.out
    assert "SIMULATED" in run.out


def test_no_flags_show_the_columns_and_a_command(command):
    run = command("fit", "femurs.csv")
    assert run.status == 2
    assert "bayesrisk fit femurs.csv --load force_kN --outcome fracture" in run.err
    assert "--event fracture" in run.err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["fit", "none.csv", "--load", "x"], "none.csv"),
        ([*FEMURS[:3], "force", "--outcome", "fracture"], "Did you mean 'force_kN'"),
        ([*FEMURS[:3], "specimen", "--outcome", "fracture"], "Column 'specimen', row 1"),
        ([*FEMURS, "--bands", "wold"], "Did you mean 'wald'"),
        ([*FEMURS, "--prior", "flat"], "improper"),
        ([*FEMURS, "--fix", "shape"], "NAME=VALUE"),
        ([*FEMURS, "--out", "femurs.csv/x"], "Cannot write"),
        ([*FEMURS, "--over", "1..2"], "what-if"),
        (["fit", "loads.csv", "--load", "x", "--out", "."], "overwrite the input"),
        (["predict", "femurs.csv", "--loads", "1"], "not a saved fit"),
    ],
)
def test_bad_input_exits_with_2(command, arguments, words):
    run = command(*arguments)
    assert (run.status, run.out) == (2, "")
    assert words in run.err


@pytest.mark.parametrize(
    ("arguments", "absent"),
    [
        (["--help"], {"numpy", "pandas"}),
        ([*FEMURS, "--no-bayes", "--json"], {"pymc", "pytensor", "matplotlib", "arviz_stats"}),
    ],
)
def test_light_commands_import_little(arguments, absent):
    run = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "bayesrisk", *arguments],
        capture_output=True,
        text=True,
        check=True,
    )
    imported = {line.split("|")[-1].strip() for line in run.stderr.splitlines()}
    assert "bayesrisk" in imported
    assert not absent & imported
