import math
import re
import shutil
import subprocess

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy import special
from support import AGES, SINGLE_FAMILIES, TINY_LOWER, TINY_UPPER, bounds, classical, limits, tiny, two_groups

import bayesrisk as br

SPREADSHEET = {
    "EXP": math.exp, "LN": math.log, "MAX": max, "MIN": min, "TRUE": True,
    "NORMSDIST": special.ndtr,
    "GAMMADIST": lambda x, shape, scale, cumulative: special.gammainc(shape, x / scale),
}  # fmt: skip


def evaluate(sheet, cell):
    formula = re.sub(
        r"\$?([AE])\$?(\d+)", lambda found: f"({sheet[found[1] + found[2]].value!r})", sheet[cell].value[1:]
    )
    # As in a spreadsheet, IF computes one branch only, while an overflow or the logarithm of 0 is an error.
    lazy = re.sub(r"IF\(([^,]*),(.*?),0\)", r"(\2 if \1 else 0)", formula)
    return eval(lazy, dict(SPREADSHEET))


def test_csv(tiny_fit, tmp_path):
    table = pd.read_csv(tiny_fit.export(tmp_path / "curve.csv", loads=[4, 6], level=0.9))
    for method in ("wald", "profile", "posterior"):
        np.testing.assert_allclose(limits(table, method), limits(tiny_fit.risk_at([4, 6], level=0.9), method))


@pytest.mark.parametrize("family", [*SINGLE_FAMILIES, "normal+weibull"])
def test_the_workbooks_formula_is_the_curve_and_is_live(tmp_path, family):
    is_mixture = "+" in family
    options = {"bands": "wald"} if is_mixture else {"covariates": "age", "bands": "profile"}
    fit = classical(
        two_groups() if is_mixture else tiny(),
        family,
        max_refits=0,
        fix={"threshold": 2} if family == "weibull3" else None,
        **options,
    )
    path = fit.export(tmp_path / "curve.xlsx", loads=[5])
    sheet = openpyxl.load_workbook(path)["Curve"]
    expected = fit.risk_at(5)["estimate"][0]
    assert evaluate(sheet, "B2") == pytest.approx(expected)
    assert openpyxl.load_workbook(path, data_only=True)["Curve"]["B2"].value == pytest.approx(expected)
    sheet["A2"], at = 6.5, None
    for name, value in sheet.iter_rows(min_col=4, max_col=5):
        if name.value == "value of age":
            value.value, at = 70, {"age": 70}
    assert evaluate(sheet, "B2") == pytest.approx(fit.risk_at(6.5, at=at)["estimate"][0])


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
def test_libreoffice_computes_the_curve_also_where_a_bare_formula_fails(tmp_path):
    """A logarithm of 0, and an exponential that overflows, are errors in a spreadsheet."""
    loads, fits = [0, 1e-300, 1.5, 5, 1e300], {}
    for family in SINGLE_FAMILIES:
        fix = {"threshold": 2} if family == "weibull3" else None
        fits[family] = classical(tiny(), family, max_refits=0, bands="wald", fix=fix)
        path = fits[family].export(tmp_path / f"{family}.xlsx", loads=[1, 2, 3, 4, 5])
        book = openpyxl.load_workbook(path)  # saving drops the stored values, so they must be computed
        for row, load in enumerate(loads, 2):
            book["Curve"][f"A{row}"] = book["Recommended"][f"A{row}"] = load
        book.save(path)
    profile, computed = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}", tmp_path / "computed"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", computed, *tmp_path.glob("*.xlsx")]
    subprocess.run(command, check=True, capture_output=True, timeout=600)
    for family, fit in fits.items():
        book = openpyxl.load_workbook(computed / f"{family}.xlsx", data_only=True)
        expected = [*fit.risk_at(loads[:-1])["estimate"], 1.0]
        for title in ("Curve", "Recommended"):
            assert [cell.value for cell in book[title]["B"][1:6]] == pytest.approx(expected, abs=1e-8), (family, title)


@pytest.mark.parametrize("family", SINGLE_FAMILIES)
def test_the_formula_has_no_error_at_extreme_loads(tmp_path, family):
    fit = classical(tiny(), family, max_refits=0, bands="wald", fix={"threshold": 2} if family == "weibull3" else None)
    sheet = openpyxl.load_workbook(fit.export(tmp_path / "curve.xlsx", loads=[5]))["Curve"]
    for load, risk in ((0, fit.risk_at(0)["estimate"][0]), (-1e300, 0), (1e300, 1)):
        sheet["A2"] = load
        assert evaluate(sheet, "B2") == pytest.approx(risk)


def test_ls_dyna_curves_read_back_with_pydyna(tiny_fit, tmp_path):
    from ansys.dyna.core import Deck

    text = tiny_fit.export(tmp_path / "curve.k", loads=[0, 4, 6]).read_text()
    deck = Deck()
    deck.loads(text)
    curves, expected = list(deck.keywords), tiny_fit.risk_at([0, 4, 6])
    assert [curve.lcid for curve in curves] == list(range(1, 10))
    assert (curves[0].sfa, curves[0].sfo) == (1, 1)
    np.testing.assert_allclose(curves[8].curves["a1"], [0, 4, 6, 12])
    np.testing.assert_allclose(curves[8].curves["o1"], limits(expected, "posterior")[[0, 1, 2, 2], 2], rtol=1e-9)
    assert {len(line) for line in text.splitlines() if line[0] == " "} == {40, 80}


def test_user_text_stays_text(command, tmp_path):
    labels = ["=1+1", "{=2+2}", "@SUM(A1)", "<script>alert(1)</script>", "$x^$", "[bold]", *"abcdef"]
    name = "=cmd|$\\x$\n*END"
    pd.DataFrame({name: AGES, "id": labels, "y": np.isfinite(TINY_UPPER) & np.isinf(TINY_LOWER)}).to_csv(
        "t.csv", index=False
    )
    run = command("fit", "t.csv", "--load", name, "--outcome", "y", "--label", "id", "--no-bayes", "--out", "out")
    assert run.status == 0, run.err
    book = openpyxl.load_workbook(tmp_path / "out" / "curve.xlsx")
    assert [(cell.value, cell.data_type) for cell in book["Specimens"]["B"][1:3]] == [
        ("=1+1", "s"),
        ("{=2+2}", "s"),
    ]
    assert book["Curve"]["A1"].data_type == "s"
    assert pd.read_csv(tmp_path / "out" / "influence.csv")["label"][0] == "'=1+1"
    assert (tmp_path / "out" / "curve.k").read_text().splitlines().count("*END") == 1
    assert "<script>alert" not in (tmp_path / "out" / "report.html").read_text()


def test_an_unknown_ending(tiny_fit):
    with pytest.raises(br.InputError, match=r"\.xlsx"):
        tiny_fit.export("curve.txt")


def test_a_solver_that_resamples_a_curve_at_equal_steps_keeps_its_risks(tmp_path):
    """With a shape under 1, the curve rises too steeply near 0 for the solver's usual 100 steps."""
    lives = 100 * (-np.log1p(-(np.arange(30) + 0.5) / 30)) ** (1 / 0.7)
    text = br.fit(bounds(lives, lives), bayes=False).export(tmp_path / "curve.k").read_text()
    header, *pairs = [line for line in text.split("*DEFINE_CURVE")[1].splitlines() if line and line[0] != "$"]
    loads, risks = np.array([line.split() for line in pairs], dtype=float).T
    steps = np.linspace(loads[0], loads[-1], int(header[70:]))
    np.testing.assert_allclose(np.interp(loads, steps, np.interp(steps, loads, risks)), risks, atol=1e-3)
