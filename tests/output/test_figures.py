import numpy as np
import pandas as pd
import pytest
from support import classical, limits, tiny

import bayesrisk as br
from bayesrisk.output.figures.catalogue import KINDS
from bayesrisk.output.figures.files import image_of
from bayesrisk.output.figures.style import detached_axes


def lines(ax):
    return {line.get_label(): line for line in ax.lines}


@pytest.mark.parametrize("kind", KINDS)
def test_each_figure_draws_on_the_given_axes(motorette_fit, tiny_fit, kind):
    ax, options = detached_axes(), {"others": {"less": motorette_fit.without(6)}} if kind == "what-if" else {}
    fit = tiny_fit if kind == "priors" else motorette_fit  # with covariates, each prior would be sampled
    if kind == "modes":
        table = pd.DataFrame({"hours": [2, 3, 4, 5, 6, 7, 9, 9], "mode": [*"abaabb", None, None]})
        fit = br.fit(
            br.read(table.assign(failed=table["mode"].notna()), load="hours", event="failed"), mode="mode", bayes=False
        )
    assert fit.plot(ax, kind, **options) is ax
    assert ax.get_xlabel()
    assert ax.get_ylabel()
    assert image_of(ax.figure, "png").startswith(b"\x89PNG")


def test_the_curve_shows_the_data_and_the_numbers(tiny_fit):
    ax = tiny_fit.plot(bands="wald,posterior", level=[0.5, 0.95])
    drawn = lines(ax)
    assert drawn["injured"].get_xdata().tolist() == [4.6, 6.1, 7.9]
    assert drawn["exact"].get_xdata().tolist() == [5.2, 6.4, 7.3]
    assert drawn["injured"].get_ydata()[0] > 1 > 0 > drawn["uninjured"].get_ydata()[0]
    assert drawn["interval"].get_xdata().tolist() == [4.4, 5.9]
    loads, lower = drawn["MLE, Wald 50%"].get_data()
    np.testing.assert_allclose(lower, limits(tiny_fit.risk_at(loads, level=0.5, bands="wald"), "wald")[:, 1])
    assert {"posterior, credible 50%", "posterior, credible 95%", "non-parametric"} <= set(
        ax.get_legend_handles_labels()[1]
    )
    assert sum(int(text.get_text()[4:]) for text in ax.texts if text.get_text().startswith("n = ")) == 12
    assert image_of(ax.figure, "pdf").startswith(b"%PDF")
    assert b"<svg" in image_of(ax.figure, "svg")


def test_flagged_specimens_are_named():
    ax = classical(br.datasets.leg_injury()).plot(detached_axes(), "influence")
    assert "row 45" in [text.get_text() for text in ax.texts]


def test_a_figure_that_cannot_be_drawn_says_why():
    fit = classical(tiny())
    for kind, options, pattern in (
        ("pareto-k", {}, "leave-one-out"),
        ("hazzard", {}, "'hazard'"),
        ("curve", {"colour": 1}, "takes at"),
    ):
        with pytest.raises(br.InputError, match=pattern):
            fit.plot(detached_axes(), kind, **options)
