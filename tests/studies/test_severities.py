import numpy as np
import pandas as pd
import pytest
from support import classical, codes, estimates, legs, message

import bayesrisk as br


def test_severities_from_a_grade_column_or_from_counts():
    long = br.datasets.leg_injury()
    wide = long.pivot_table(values="drivers", index="rdi", columns="ais", fill_value=0).add_prefix("AIS=").reset_index()
    first = br.severities(long, load="rdi", severity="ais", count="drivers", bayes=False)
    second = br.severities(wide, load="rdi", grades="AIS=0,AIS=1,AIS=2,AIS=3", bayes=False)
    assert list(first.fits) == list(second.fits) == [1, 2, 3]
    pd.testing.assert_frame_equal(first.load_at(), second.load_at())
    assert first.fits[2].mle == classical(legs(2)).mle


def test_crossing_severities_are_warned_of_at_the_crossing():
    groupings = br.severities(
        br.datasets.leg_injury(), load="rdi", severity="ais", count="drivers", at_least=[1, 2], bayes=False
    )
    mild, grave = (estimates(fit.mle) for fit in groupings.fits.values())
    crossing = np.exp(
        (grave["shape"] * grave["intercept"] - mild["shape"] * mild["intercept"]) / (grave["shape"] - mild["shape"])
    )
    said = message(groupings, "curves-cross")
    assert float(said.split("tested loads: ")[1].split()[1].rstrip(",")) == pytest.approx(crossing, abs=0.5)
    parallel = br.severities(
        br.datasets.leg_injury(), load="rdi", severity="ais", count="drivers", fix={"shape": 2}, bayes=False
    )
    assert "curves-cross" not in codes(parallel)
