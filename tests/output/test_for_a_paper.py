"""Several values of a covariate, the user's words, one verdict everywhere, and sentences that refits bear out."""

import html
import json
import re

import numpy as np
import openpyxl
import pandas as pd
import pytest
from matplotlib import pyplot
from matplotlib.text import Text
from scipy import stats
from support import bounds, classical, codes, credible, limits, made_up, message, yes_no

import bayesrisk as br
from bayesrisk.analysis.prior_summary import prior_draws
from bayesrisk.analysis.words import Words
from bayesrisk.output.figures import lettering
from bayesrisk.output.figures.files import image_of


@pytest.fixture(autouse=True)
def closed_figures():
    yield
    pyplot.close("all")


def impacts(**options):
    data = br.read(br.datasets.simulated_impacts(), load="deflection_mm", severity="ais", at_least=2)
    return br.fit(data, **{"covariates": "age", "bayes": False} | options)


def texts_of(ax):
    return [each.get_text() for each in ax.figure.findobj(Text) if each.get_text() and each.get_visible()]


def test_each_value_has_the_curve_of_a_fit_at_that_value_alone(tmp_path):
    fit = impacts(at="age=45,65")
    for curve, age in zip(fit.to_dict()["curves"], (45, 65), strict=True):
        assert curve["loads"] == impacts(at={"age": age}).to_dict()["loads"]
    assert fit.to_dict()["loads"] == fit.to_dict()["curves"][0]["loads"]
    pd.testing.assert_frame_equal(fit.load_at(), impacts().load_at(at={"age": [45, 65]}))
    assert fit.risk_at(50, bands="wald")["age"].tolist() == [45, 65]
    assert list(fit.paper_table().columns) == ["Risk", "age = 45", "age = 65"]
    assert {"age = 45", "age = 65", "injured"} <= set(texts_of(fit.plot()))
    reopened = br.open_fit(fit.save(tmp_path / "fit.nc"))
    assert (repr(reopened), reopened.to_dict()) == (repr(fit), fit.to_dict())
    assert fit.without(1).load_at(0.5, bands="wald")["age"].tolist() == [45, 65]
    with pytest.raises(br.InputError, match="list in --at does not go with"):
        br.by(fit.data, "sex", covariates="age", at="age=45,65", bayes=False)


def test_the_acceleration_factor_follows_from_the_activation_energy():
    fit = classical(br.datasets.motorettes(), covariates="arrhenius(temp)", at={"temp": [190, 130]})
    energy, step = fit.mle.parameters["coef[arrhenius(temp)]"], 11604.518 * (1 / 403.15 - 1 / 463.15)
    assert energy.estimate == pytest.approx(0.9878986, rel=1e-6)  # from a likelihood written with scipy.stats
    expected = np.exp(step * (energy.estimate + stats.norm.ppf([0.5, 0.025, 0.975]) * energy.se))
    np.testing.assert_allclose(limits(fit.ratios, "wald")[0], expected, rtol=1e-5)
    assert "the acceleration factor" in fit.answer.text
    assert "But temp = 130 lies outside the tested values" in fit.answer.text
    lines = fit.plot(kind="life-stress").lines
    np.testing.assert_allclose(lines[0].get_ydata()[0], fit.load_at(0.05, at={"temp": 130})["estimate"][0])
    kelvin = bounds([5.0, 6, 2, 3], [5.0, 6, 2, 3], T_K=[400, 400, 450, 450])
    assert "arrhenius-unit" in codes(classical(kelvin, covariates="arrhenius(T_K)"))


def test_the_credible_ratio_and_the_one_equation_hold_at_every_value(motorette_fit):
    fit = br.fit(br.datasets.motorettes(), covariates="temp", at={"temp": [130, 200]}, seed=1)
    slope = motorette_fit.posterior.parameters["coef[temp]"]
    expected = np.exp(70 * np.array([slope.estimate, slope.lower, slope.upper]))
    np.testing.assert_allclose(limits(fit.ratios, "posterior")[0], expected, rtol=0.03)
    pattern = r"within (\S+) percentage points of risk at temp = 130 and at temp = 200"
    pattern += r".*?\(ln\(life\) − \((\S+) − (\S+)·temp\)\) / (\S+)"
    stated, intercept, coefficient, sigma = map(float, re.search(pattern, " ".join(fit.details().split())).groups())
    for temp in (130, 200):
        z = (np.log(credible(fit, [0.05, 0.5, 0.9], at={"temp": temp})[:, 0]) - intercept + coefficient * temp) / sigma
        np.testing.assert_allclose(1 - np.exp(-np.exp(z)), [0.05, 0.5, 0.9], atol=stated / 100 + 1e-3)


def test_the_users_words_reach_every_output_and_are_saved(command, tmp_path):
    br.datasets.simulated_femurs().to_csv(tmp_path / "t.csv", index=False)
    words = ["--load-name", "axial force", "--unit", "kN", "--injury", "femur fracture", "--figure-size", "85x80mm"]
    reading = ["--load", "force_kN", "--outcome", "fracture", "--no-bayes", "--figure-format", "pdf,svg"]
    printed = " ".join(command("fit", "t.csv", *reading, *words, "--out", "out").out.split())
    assert "The risk of femur fracture reaches 5% at axial force = 2.9 kN" in printed
    assert "the maximum-likelihood axial force at 50% risk" in printed
    out = tmp_path / "out"
    for name in ("curve.svg", "probability.svg", "report.html", "curve.k"):
        assert "axial force (kN)" in (out / name).read_text(), name
    assert "Axial force (kN) at each risk of femur fracture" in (out / "table.tex").read_text()
    assert r"50\% & 4.51 (" in (out / "table.tex").read_text()
    assert b"FontFile2" in (out / "curve.pdf").read_bytes()  # text, and not outlines of letters
    assert openpyxl.load_workbook(out / "curve.xlsx").active["B1"].value == "risk of femur fracture"
    ax = br.open_fit(out / "fit.nc").plot()
    assert ax.get_xlabel() == "axial force (kN)"
    np.testing.assert_allclose(ax.figure.get_size_inches() * 25.4, [85, 80])


@pytest.mark.parametrize(
    "kind", ["curve", "life-stress", "influence", "curvature", "likelihood", "hazard", "probability"]
)
def test_at_a_columns_width_all_text_is_legible_and_inside(kind):
    ax = impacts(figure_size="85mm", load_name="peak deflection of the chest", injury="an injury of AIS 2+").plot(
        kind=kind
    )
    ax.figure.draw_without_rendering()
    for text in [ax.title, ax.xaxis.label, ax.yaxis.label, *(ax.get_legend().get_texts() if ax.get_legend() else ())]:
        assert text.get_fontsize() >= 6.5
        corners = text.get_window_extent().corners() if text.get_text() else ()
        assert all(ax.figure.bbox.padded(1).contains(*corner) for corner in corners), text


def test_characters_that_no_font_has_get_one_note(monkeypatch, recwarn):
    monkeypatch.setattr(lettering, "_has", lambda path, character: False)
    lettering._font_for.cache_clear()
    image_of(impacts(load_name="胸部变形").plot().figure, "png")
    lettering._font_for.cache_clear()
    assert [str(each.message)[:42] for each in recwarn] == ["No installed font has the characters 胸部变形,"]


def test_lives_are_spoken_of_as_lives():
    text = classical(br.datasets.motorettes(), covariates="temp").details()
    assert not re.search(r"(?<!-)\b(loads?|(un)?injur\w+)\b", text, re.IGNORECASE)
    words = Words("cycles", names=("load", "peak load"))
    said = "At load = 5, the load rises; coef[load]·load, log(load), 'load', peak load, --covariates load. Loads too."
    assert words.reworded(said) == said.replace("the load", "the life").replace("Loads", "Lives")
    assert Words("speed [km/h]").reworded("An injury") == "An injury"


def test_units_are_tested_to_ages_and_not_to_lives():
    table = pd.DataFrame({"hours": [900, 1500], "failed": 0})
    (said,) = [each.message for each in classical(br.read(table, load="hours", event="failed")).warnings]
    assert "lives tend to lie above the ages tested, up to 1500. Tests at higher ages would help most." in said


def test_the_screen_the_files_and_a_what_if_give_one_verdict(command, tmp_path):
    table = br.datasets.simulated_femurs()
    table.to_csv(tmp_path / "all.csv", index=False)
    table.iloc[1:].to_csv(tmp_path / "less.csv", index=False)
    reading = ["--load", "force_kN", "--outcome", "fracture", "--no-bayes"]
    alone = command("fit", "less.csv", *reading, "--out", "out").out
    grades = re.findall(r"%\s+(?:wald|profile) .* (\w+)\s*$", alone, re.MULTILINE)
    assert "doubted" in grades
    assert pd.read_csv(tmp_path / "out" / "loads.csv")["grade"].tolist() == grades
    assert pd.read_excel(tmp_path / "out" / "curve.xlsx", "Loads", engine="openpyxl")["grade"].tolist() == grades
    what_if = command("fit", "all.csv", *reading, "--without", "1").out.partition("What if")[2]
    assert re.findall(r"%\s+(?:wald|profile) .* (\w+)\s*$", what_if, re.MULTILINE) == grades
    lines = json.loads((tmp_path / "out" / "result.json").read_text())["loads"]
    assert "doubted" not in {line["grade"] for line in lines}
    assert {(line["method"], line["doubted"], line["recommended"]) for line in lines} == {
        ("wald", True, False),
        ("profile", False, True),
    }
    drawn = texts_of(br.open_fit(tmp_path / "out" / "fit.nc").plot())
    assert "MLE, profile 95%" in drawn
    assert "MLE, Wald 95%" not in drawn


def random_table(seed):
    rng = np.random.default_rng(seed)
    size, thresholds = rng.integers(8, 20), 10 * rng.weibull(rng.uniform(1.5, 6), 20)
    loads = rng.uniform(5, 14, size)
    injured, exact = thresholds[:size] < loads, seed % 2
    upper = np.where(injured, thresholds[:size] if exact else loads, np.inf)
    return bounds(np.where(injured, upper if exact else -np.inf, loads), upper)


@pytest.mark.parametrize("bayes", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_the_specimen_that_matters_most_does_so_by_refits(seed, bayes):
    fit = br.fit(random_table(seed), bayes=bayes, risks=0.1)
    found = re.search(
        r"Row (\d+) matters most: without it, the (\S+) load at 10% risk would be about (\S+)% (\w+)", fit.answer.text
    )
    if not found:
        assert not bayes
        assert "no maximum-likelihood curve" in fit.answer.text
        return
    band = "posterior" if found[2] == "posterior" else "wald"

    def load(each):
        return each.load_at(bands=band)["estimate"][0] if band == "wald" else credible(each)[0, 0]

    stated = float(found[3]) / 100 * (1 if found[4] == "higher" else -1)
    assert load(fit.without(int(found[1]))) / load(fit) - 1 == pytest.approx(stated, rel=0.3 if bayes else 0.05)
    if band == "wald":
        changes = [abs(np.log(load(fit.without(row)) / load(fit))) for row in range(1, len(fit.data) + 1)]
        assert np.argmax(changes) + 1 == int(found[1])


def test_the_failures_that_would_halve_a_band_do_so():
    ratios = []
    for data in map(random_table, range(1, 40, 2)):
        fit = classical(data)
        if found := re.search(r"takes about (\d+) failures", fit.answer.text):
            more = classical(bounds(data.lower, data.upper, int(found[1]) // data.counts["exact"]))
            before, after = (np.diff(np.log(limits(each.load_at(), "profile")[:, 1:])) for each in (fit, more))
            ratios += np.ravel(after / before).tolist()
    assert len(ratios) >= 9
    assert 0.4 < min(ratios) < max(ratios) < 0.6


def test_without_an_mle_there_is_one_advice_on_where_to_test():
    separated = yes_no([1, 2, 3, 3.8, 4.2, 5, 6, 7], [0, 0, 0, 0, 1, 1, 1, 1])
    assert "between 3.8 and 4.2 would help" in message(classical(separated), "no-mle")
    fit = br.fit(separated, seed=1)
    assert "would help" not in message(fit, "no-mle")
    load, risk = re.search(
        r"More tests near (\S+) would do most to narrow the band at (\S+)%", fit.answer.text
    ).groups()
    assert float(load) == pytest.approx(fit.next_load(float(risk) / 100).load, rel=0.15)


def test_a_prior_is_named_for_the_load_that_its_range_is_of():
    fit = br.fit(br.read(made_up("two_failures"), load="hours", event="failed"), seed=1)
    name, prior = next(iter(fit.posterior.priors.items()))
    risk = 0.5 if name == "median" else float(name.removeprefix("load@"))
    loads = prior_draws(fit._subject).load(np.empty(0), np.array([risk]))
    assert np.mean((loads > prior.lower) & (loads < prior.upper)) == pytest.approx(0.95, abs=0.015)


def test_only_the_cooler_life_over_the_hotter_is_the_acceleration_factor():
    table = br.datasets.motorettes()
    data = br.read(table.assign(lot=np.resize(["a", "b"], len(table))), load="hours", event="failed", count="units")
    hotter = classical(data, covariates="arrhenius(temp)", at={"temp": [130, 190]}).answer.text
    assert f"is {1 / 39.79947:.3g} times that at temp = 130" in hotter  # from a likelihood written with scipy.stats
    assert "the reciprocal of the acceleration factor" in hotter
    lots = classical(data, covariates="arrhenius(temp) + lot", at={"lot": ["a", "b"]}).answer.text
    assert "times that at lot = a" in lots
    assert "acceleration" not in lots


def test_a_change_of_loads_in_per_cent_says_which_kind_it_is():
    loads = np.array([20.0, 22, 23, 24, 25, 27, 40])
    normal = classical(bounds(loads, loads), "normal", unit="%", risks=0.5)
    assert f"about {loads.mean() - loads[:-1].mean():.2g} percentage points lower." in normal.answer.text
    logs = np.log(loads)
    lognormal = classical(bounds(loads, loads), "lognormal", unit="%", risks=0.5)
    assert f"about {-100 * np.expm1(logs[:-1].mean() - logs.mean()):.2g}% lower, relatively." in lognormal.answer.text
    further = stats.norm(loads.mean(), loads.std()).isf(stats.norm.sf(25, loads.mean(), loads.std()) / 2) - 25
    assert f"which is {further:.3g} percentage points more" in normal.given(25).to_dict()["answer"]["text"]


@pytest.mark.parametrize(("copies", "is_open"), [(1, True), (10, False)])
def test_a_shape_says_no_more_of_the_hazard_than_its_limits_allow(copies, is_open):
    lives = np.array([2.0, 5, 7, 14])
    free = stats.weibull_min.logpdf(lives, *stats.weibull_min.fit(lives, floc=0)).sum()
    ratio = 2 * copies * (free - stats.expon.logpdf(lives, scale=lives.mean()).sum())
    assert (ratio < stats.chi2.ppf(0.95, 1)) == is_open
    said = classical(bounds(lives, lives, copies)).to_dict()["shape_meaning"]
    assert "the hazard rises" in said
    assert ("allow a hazard that falls" in said) == is_open


@pytest.mark.parametrize("kind", ["curve", "influence", "loo-curves", "prior", "hazard", "density"])
def test_a_figure_names_the_covariates_that_it_is_for(motorette_fit, kind):
    assert "at temp = 130" in " ".join(motorette_fit.plot(kind=kind).get_title().split())
    assert "at temp = 175" in " ".join(motorette_fit.plot(kind=kind, at={"temp": 175}).get_title().split())


def test_overlaid_curves_name_the_covariates_that_they_share():
    fit = impacts(covariates="age + sex", at={"age": 50, "sex": "f"})
    assert fit.plot(kind="covariates", at={"age": [40, 60]}).get_title().endswith(", at sex = f")
    assert fit.given(30).plot().get_title() == "after surviving 30, at age = 50 and sex = f"


def test_a_high_pareto_k_does_not_single_out_a_specimen_without_effect():
    """The first specimen survived a load at which any likely curve has next to no risk."""
    loads = np.r_[0.05, np.linspace(3, 7, 40)]
    fit = br.fit(yes_no(loads, 1 * (loads > 5 + 1.5 * np.sin(3 * np.arange(41)))), seed=1)
    assert fit.influence()["pareto_k"][0] > 0.7
    assert "row 1" not in texts_of(fit.plot(kind="pareto-k"))


def test_the_methods_paragraph_gives_the_scatter_of_the_logarithms(motorette_fit, tmp_path):
    report = html.unescape(motorette_fit.report(tmp_path / "report.html").read_text(encoding="utf-8"))
    assert f"On the logarithmic axis, the lives' standard deviation is sd = {stats.gumbel_l.std():.5g}·sigma" in report
    assert "log(load)" not in report
    assert "The intercept, and any scale, are those where all terms of the covariates are 0." in report


def test_an_answer_sends_nobody_to_cautions_that_do_not_exist():
    """Groups leave only Wald's limits, and a note doubts those."""
    loads = np.linspace(3, 7, 24)
    outcomes = 1 * (loads > 5 + 1.5 * np.sin(2 * np.arange(24)))
    fit = classical(yes_no(loads, outcomes, lot=list("abcdefghijkl" * 2)), group="lot")
    for result in (fit, fit.given(5)):
        found = result.to_dict()
        assert not found["answer"]["trusted"]
        assert "Do not rely on these limits; the notes say why." in found["answer"]["text"]
        assert {each["importance"] for each in found["warnings"]} == {"note"}
        assert "wald-rough" in codes(result)


def test_a_comparison_says_when_its_winner_is_doubted():
    """Two clusters a factor of 30 apart: one of the two families must win, and neither suits."""
    lives = np.outer([1, 30], np.linspace(1, 1.5, 20)).ravel()
    assert stats.kstest(np.log(lives), stats.norm(*stats.norm.fit(np.log(lives))).cdf).pvalue < 0.01
    found = br.compare(bounds(lives, lives), families=["lognormal", "normal"], bayes=False)
    assert found.to_dict()["answer"]["text"].endswith("A caution doubts the fit of lognormal itself.")
    assert "poor-fit" in codes(found)
    sound = stats.lognorm(1).ppf((np.arange(40) + 0.5) / 40)
    found = br.compare(bounds(sound, sound), families=["lognormal", "normal"], bayes=False)
    assert "caution" not in found.to_dict()["answer"]["text"]


def test_a_what_if_is_compared_over_a_range_though_only_one_load_is_shared():
    fit = classical(yes_no([2, 2, 4, 4], [0, 1, 0, 1], [8, 2, 3, 7]), fix={"shape": 2})
    gap = fit.difference(fit.without([1, 2]))
    assert tuple(gap.over) == (2, 4)
    loads = np.linspace(2, 4, 201)
    whole = stats.weibull_min(2, scale=fit.mle.parameters["scale"].estimate).cdf(loads)
    assert gap.largest == pytest.approx(np.abs(1 - 0.3 ** ((loads / 4) ** 2) - whole).max(), rel=1e-3)


@pytest.mark.parametrize(("temp", "is_named"), [(130, True), (160, False)])
def test_the_tables_caption_names_a_covariate_outside_the_tests(tmp_path, temp, is_named):
    fit = classical(br.datasets.motorettes(), covariates="temp", at={"temp": [190, temp]})
    table = fit.export(tmp_path / "table.tex").read_text(encoding="utf-8")
    assert table.count(f"temp = {temp} lies outside the tested values, 150 to 220.") == is_named
