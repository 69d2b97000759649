"""--drop-above gives the table that tests stopped at the limit would have given."""

import numpy as np
import pytest
from support import INF, bounds, classical, message


def limited(lower, upper, limit, count=None):
    return classical(bounds(lower, upper, count)).drop_above(limit)


def rows(fit):
    return fit.data.to_frame()[["lower", "upper", "count"]].to_numpy().tolist()


def test_life_rows_become_survivors_at_the_limit():
    fit = limited([2, 5, 7, 3, 9, 6], [2, 5, 7, INF, INF, 8], 5)
    assert rows(fit) == [[2, 2, 1], [5, 5, 1], [5, INF, 1], [3, INF, 1], [5, INF, 1], [5, INF, 1]]
    assert "3 specimens survived 5" in message(fit, "what-if")


def test_yes_no_tests_are_left_out():
    assert rows(limited([2, -INF, 7, -INF], [INF, 5, INF, 8], 5)) == [[2, INF, 1], [-INF, 5, 1]]


def test_common_inspections_stop_at_the_last_one():
    fit = limited([-INF, 2, 4, 6], [2, 4, 6, INF], 5, [1, 2, 3, 4])
    assert rows(fit) == [[-INF, 2, 1], [2, 4, 2], [4, INF, 3], [4, INF, 4]]
    assert "last inspection" in message(fit, "what-if")


@pytest.mark.parametrize("record", ["exact", "life", "inspected", "half measured"])
def test_a_large_sample_still_gives_the_true_curve(record):
    rng = np.random.default_rng(0)
    thresholds = 5 * rng.weibull(4, 8000)
    loads = np.full(8000, 99.0) if record in ("exact", "inspected") else rng.uniform(2, 8, 8000)
    injured = thresholds <= loads
    measured = injured & (rng.random(8000) < (0.5 if record == "half measured" else 1))
    lower = np.where(measured, thresholds, np.where(injured, -INF, loads))
    upper = np.where(measured, thresholds, np.where(injured, loads, INF))
    if record == "inspected":
        lower, upper = np.floor(thresholds), np.floor(thresholds) + 1
    risks = limited(lower, upper, 4.8).risk_at([3.5, 4.5], bands="wald")["estimate"]
    np.testing.assert_allclose(risks, 1 - np.exp(-((np.array([3.5, 4.5]) / 5) ** 4)), atol=0.02)
