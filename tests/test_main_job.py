"""From a spreadsheet to a report, and back from the saved fit. `make lowest` runs this on the oldest libraries too."""

import pandas as pd
import pytest

import bayesrisk as br


def test_from_a_workbook_to_a_prediction(command, tmp_path):
    br.datasets.motorettes().to_excel("tests.xlsx", index=False, engine="xlsxwriter")
    flags = "--load hours --event failed --count units --covariates temp --at temp=130 --out results --json"
    run = command("fit", "tests.xlsx", *flags.split())
    assert run.status == 0, run.err
    median = {line["method"]: line for line in run.json["loads"] if line["risk"] == 0.5}
    assert median["wald"]["estimate"] == pytest.approx(56414, abs=2)  # Weissfeld and Schneider
    assert median["posterior"]["lower"] < 56414 < median["posterior"]["upper"]
    assert run.json["map"]["difference_from_mle"] < 1e-6
    assert (tmp_path / "results" / "report.html").stat().st_size > 10_000

    pd.DataFrame({"h": [56414], "temp": [130]}).to_csv("cases.csv", index=False)
    predicted = command("predict", "results/fit.nc", "cases.csv", "--load", "h", "--json").json["predictions"]
    assert predicted[0]["estimate"] == pytest.approx(0.5, abs=1e-3)


def test_a_missing_argument_is_a_usage_error(command):
    run = command("fit")
    assert run.status == 2
    assert "Missing argument" in run.err
