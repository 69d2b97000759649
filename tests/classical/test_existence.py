import numpy as np
import pandas as pd
import pytest
from support import INF, REFERENCE, SINGLE_FAMILIES, bounds, classical, needs_reference, slow, yes_no

import bayesrisk as br

NO_MLE = {
    "left the specimen uninjured and every load from 4": yes_no([1, 2, 4, 5], [0, 0, 1, 1]),
    "overlap only at 2": yes_no([1, 2, 2, 5], [0, 0, 1, 1]),
    "every specimen was injured": yes_no([1, 2, 3], [1, 1, 1]),
    "no specimen was injured": yes_no([1, 2, 3], [0, 0, 0]),
    "does not rise": yes_no([1, 2, 3, 4, 5], [1, 1, 0, 1, 0]),
    "one load, 8": yes_no([8, 8, 8], [1, 0, 0]),
    "too few distinct values": bounds([1, 2, 3], [INF, INF, 3]),
    "single threshold": bounds([1, 2], [4, 5]),
}


@pytest.mark.parametrize("family", [name for name in SINGLE_FAMILIES if name != "exponential"] + ["weibull+weibull"])
@pytest.mark.parametrize("reason", NO_MLE)
def test_each_kind_has_its_reason(family, reason):
    result = classical(NO_MLE[reason], family).to_dict()
    assert result["mle"]["status"] == "none"
    assert reason in result["mle"]["reason"]
    assert result["mle"]["parameters"] == {}
    assert result["loads"] == []


def test_asking_for_a_band_without_an_mle_warns():
    with pytest.warns(br.ReliabilityWarning, match="No maximum-likelihood"):
        assert classical(NO_MLE["one load, 8"]).load_at(0.5).empty


def test_a_constraint_can_restore_the_mle():
    fit = classical(NO_MLE["one load, 8"], fix={"shape": 3})
    assert fit.risk_at(8, bands="wald")["estimate"][0] == pytest.approx(1 / 3)
    assert classical(NO_MLE["does not rise"], min_shape=1).mle.status == "boundary"
    assert classical(NO_MLE["one load, 8"], min_shape=1).mle.status == "none"
    assert classical(NO_MLE["no specimen was injured"], fix={"shape": 3}).mle.status == "none"


def test_two_loads_cannot_settle_a_threshold():
    assert "too few distinct" in classical(yes_no([2, 2, 4, 4], [0, 1, 0, 1], [3, 1, 1, 3]), "weibull3").mle.reason


def test_separation_by_covariates():
    loads, outcomes = [1, 2, 3, 4, 3, 4, 5, 6], [0, 0, 1, 1, 0, 0, 1, 1]
    assert classical(yes_no(loads, outcomes)).mle.status == "ok"
    assert (
        "once the covariates" in classical(yes_no(loads, outcomes, sex=list("ffffmmmm")), covariates="sex").mle.reason
    )
    one_sided = yes_no([*loads, 2, 5], [*outcomes, 0, 0], lab=list("aaaaaaaabb"))
    assert "lab[T.b] alone" in classical(one_sided, covariates="lab").mle.reason


def test_existence_with_a_category_follows_the_hand_rule():
    """With two categories that each have both outcomes, a maximum needs an overlap in at least one."""
    rng, seen = np.random.default_rng(3), set()
    for _ in range(150):
        loads, sex = rng.integers(1, 9, 10).astype(float), np.arange(10) % 2
        hurt = rng.normal(4.5, 1.2, 10) <= loads
        parts = [(loads[(sex == k) & hurt], loads[(sex == k) & ~hurt]) for k in (0, 1)]
        exists = all(len(a) and len(b) for a, b in parts) and any(a.min() < b.max() for a, b in parts)
        mle = classical(yes_no(loads, hurt, sex=sex), "normal", covariates="sex").mle
        if "does not rise" not in (mle.reason or ""):
            assert (mle.status == "ok") == exists
            seen.add(bool(exists))
    assert seen == {True, False}


def test_one_row_in_a_large_table_decides():
    rng = np.random.default_rng(0)
    x, loads = rng.normal(size=20_000), rng.uniform(1, 9, 20_000)
    hurt = loads > 5 + x
    assert classical(yes_no(loads, hurt, x=x), "normal", covariates="x").mle.status == "none"
    hurt[np.argmin(np.abs(loads - 4.5 - x))] = True
    assert classical(yes_no(loads, hurt, x=x), "normal", covariates="x").mle.status == "ok"


@needs_reference
@pytest.mark.parametrize("family", ["normal", "weibull", slow("weibull3"), slow("gamma")])
def test_every_go_no_go_series_has_an_answer_or_a_true_reason(family):
    series = pd.read_csv(REFERENCE / "data" / "gonogo_sensitivity_sets.csv").groupby("set")
    assert len(series) == 22
    for _, table in series:
        result = classical(br.read(table, load="x", outcome="y", count="count"), family).to_dict()
        go, no_go = table[table["y"] == 1], table[table["y"] == 0]
        scale = (lambda x: x) if family == "normal" else np.log
        exists = len(go) and len(no_go) and go["x"].min() < no_go["x"].max()
        exists = (
            exists
            and np.average(scale(go["x"]), weights=go["count"])
            > np.average(scale(no_go["x"]), weights=no_go["count"]) + 1e-12
        )
        if family == "weibull3" and exists and result["mle"]["status"] == "none":
            assert "--min-shape" in result["mle"]["reason"] or "too few" in result["mle"]["reason"]
        else:
            assert (result["mle"]["status"] != "none") == bool(exists)
