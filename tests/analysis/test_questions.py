import numpy as np
import pandas as pd
import pytest
from support import limits, scipy_curve

import bayesrisk as br


def test_each_row_is_predicted_from_its_own_covariates(motorette_fit):
    cases = pd.DataFrame({"Temp": [150, 200, 150, 100], "h": [9000, 1000, 9000, 9000]})
    found = motorette_fit.predict(cases, load="h", bands="wald,profile,posterior")
    for row, case in enumerate(cases.itertuples(), 1):
        direct = motorette_fit.risk_at(case.h, at={"temp": case.Temp})
        for method in ("wald", "profile", "posterior"):
            np.testing.assert_allclose(limits(found[found["row"] == row], method), limits(direct, method), rtol=1e-7)
    assert found.groupby("row")["extrapolated"].all().tolist() == [False, False, False, True]
    with pytest.raises(br.InputError, match="--at temp=VALUE"):
        motorette_fit.predict(cases[["h"]], load="h")
    with pytest.raises(br.InputError, match="row 2"):
        motorette_fit.predict(cases.assign(h=[1, -1, 1, 1]), load="h")


def test_the_next_load_against_explicit_reweighting(tiny_fit):
    curves = tiny_fit._subject.posterior.curves
    curve, weights = scipy_curve("weibull", curves.named["intercept"], curves.named["sigma"]), curves.weights
    target = np.clip(np.log(curve.ppf(0.25)), *np.log(limits(tiny_fit.load_at(0.25), "posterior")[0, 1:]))
    loads, left = np.linspace(2, 9, 15), []
    for load in loads:
        outcomes = weights * curve.cdf(load), weights * curve.sf(load)
        left.append(sum(chance.sum() * np.cov(target, aweights=chance, ddof=0) for chance in outcomes))
    advice = tiny_fit.next_load(0.25, loads=loads)
    assert advice.load == loads[np.argmin(left)]
    assert advice.narrowing == pytest.approx(1 - np.sqrt(min(left) / np.cov(target, aweights=weights, ddof=0)))
