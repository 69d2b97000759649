import numpy as np
import pytest
from support import classical, legs, limits, tiny, yes_no

import bayesrisk as br

SEPARATED = yes_no([1, 2, 4, 5], [0, 0, 1, 1])


@pytest.fixture
def open_report(browser, tmp_path):
    """Every page must load without an error or a request, and fit a phone."""
    page, faults = browser.new_page(viewport={"width": 1366, "height": 800}), []
    page.on("console", lambda said: faults.append(said.text))
    page.on("pageerror", faults.append)
    page.on(
        "request",
        lambda request: (
            request.url.startswith("data:") or request.is_navigation_request() or faults.append(request.url)
        ),
    )

    def show(result):
        path = result.report(tmp_path / "report.html")
        assert path.stat().st_size < 2_000_000
        page.goto(path.as_uri())
        assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
        return page

    yield show
    page.set_viewport_size({"width": 380, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= 380
    assert faults == []
    page.close()


def read_out(page, method):
    return [float(cell.get_attribute("data-value")) for cell in page.query_selector_all(f"tr[data-method={method}] .n")]


def test_read_outs_equal_risk_at(tiny_fit, open_report):
    page = open_report(tiny_fit)
    assert page.locator(".headline section:last-child table").bounding_box()["y"] < 300  # below the answer
    for level, load in (("95%", 4.137), ("50%", 6.5), ("90%", 2.9)):
        page.select_option("#level", label=level)
        page.fill("#load", str(load))
        expected = tiny_fit.risk_at(load, level=float(level[:-1]) / 100)
        for method in ("wald", "profile", "posterior"):
            np.testing.assert_allclose(read_out(page, method), limits(expected, method)[0], atol=5e-4)
    page.fill("#load", "500")
    assert page.is_visible("#outside")


def test_the_read_out_drops_a_digit_that_sampling_could_change(motorette_fit, open_report):
    page = open_report(motorette_fit)
    shown = {
        method: [cell.inner_text() for cell in page.query_selector_all(f"tr[data-method={method}] .n")]
        for method in ("profile", "posterior")
    }
    assert "." in shown["profile"][2]
    assert "." not in shown["posterior"][2]


def test_pointing_and_switching(open_report):
    fit = classical(legs(3), "weibull3")
    page = open_report(fit)
    box = page.locator("#curves").bounding_box()
    page.mouse.move(box["x"] + 0.5 * box["width"], box["y"] + 100)
    load = float(page.input_value("#load"))
    assert page.locator("#marker").bounding_box()["x"] == pytest.approx(box["x"] + 0.5 * box["width"], abs=3)
    np.testing.assert_allclose(read_out(page, "profile"), limits(fit.risk_at(load), "profile")[0], atol=5e-4)
    drawn = page.locator("#curves polyline").count()
    page.check("tr[data-method=wald] input")
    assert page.locator("#curves polyline").count() == drawn + 3


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: br.fit(SEPARATED, seed=1), "No maximum-likelihood curve exists"),
        (lambda: classical(SEPARATED), "No load can be given"),
        (lambda: classical(tiny(), covariates="age"), "bayesrisk fit FILE --lower lo --upper hi"),
        (lambda: br.compare(tiny(), "weibull,lognormal", seed=1), "mertz-weber"),
        (lambda: br.compare(SEPARATED, bayes=False), "No maximum-likelihood curve exists"),
        (
            lambda: br.severities(br.datasets.leg_injury(), load="rdi", severity="ais", count="drivers", seed=1),
            "ais ≥ 3",
        ),
        (
            lambda: br.simulate({"shape": 4, "scale": 5}, loads="2..7", specimens=[3, 12], series=20, seed=1),
            "coverage",
        ),
    ],
)
def test_every_kind_of_result_makes_a_page(open_report, make, words):
    result = make()
    assert words in open_report(result).inner_text("body")
    assert "<table" in result._repr_html_() or "No load can be given" in repr(result)
