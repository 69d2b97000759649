import numpy as np
import pytest
from support import classical, codes, estimates, legs, scipy_curve

import bayesrisk as br


def test_what_ifs_equal_fits_of_the_changed_table():
    table, fit = br.datasets.leg_injury(), classical(legs(2))
    scaled = table.assign(rdi=table["rdi"] * np.where(table["ais"] >= 2, 1.4, 1))
    for changed, expected in (
        (fit.drop_above(50), table[table["rdi"] <= 50]),
        (fit.scale_injured(1.4), scaled),
        (fit.without([45, 3]), table.drop([44, 2])),
    ):
        direct = classical(br.read(expected, load="rdi", severity="ais", at_least=2, count="drivers"))
        assert estimates(changed.mle) == pytest.approx(estimates(direct.mle))
        assert "what-if" in codes(changed)
    with pytest.raises(br.InputError, match="row 99"):
        fit.without(99)


def test_the_largest_difference():
    first, second = classical(legs(2)), classical(legs(2)).drop_above(50)
    curves = [scipy_curve("weibull", *list(estimates(fit.mle).values())[:2]) for fit in (first, second)]
    loads = np.linspace(10, 90, 8001)
    gaps = np.abs(curves[1].cdf(loads) - curves[0].cdf(loads))
    found = first.difference(second, over=(10, 90))
    assert (found.largest, found.load) == pytest.approx((gaps.max(), loads[gaps.argmax()]), rel=2e-3)
    assert first.difference(second).over == (0, 50)
