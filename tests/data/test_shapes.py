import numpy as np
import pandas as pd
import pytest
from support import INF, classical, codes

import bayesrisk as br


def entries(table, **columns):
    data = br.read(pd.DataFrame(table), **columns)
    return list(zip(data.row, data.lower, data.upper, data.count, strict=True))


def test_a_one_means_different_things_under_outcome_and_event():
    table = {"x": [4, 6], "y": [0, 1]}
    assert entries(table, load="x", outcome="y") == [(1, 4, INF, 1), (2, -INF, 6, 1)]
    assert entries(table, load="x", event="y") == [(1, 4, INF, 1), (2, 6, 6, 1)]
    with pytest.raises(br.InputError, match="No table shape"):
        entries(table | {"z": [0, 1]}, load="x", event="y", outcome="z")


def test_lifetime_words_under_outcome_get_a_warning():
    table = pd.DataFrame({"x": [1, 2, 3, 4], "y": ["RunOut", "Failure", "Censored", "Failed"]})
    assert "maybe-event" in codes(classical(br.read(table, load="x", outcome="y")))
    assert br.read(table, load="x", event="y").counts["exact"] == 2


def test_exact_marks():
    table = {"x": [4, 5, 6], "y": [0, 1, 1], "e": [None, "yes", "no"]}
    assert entries(table, load="x", outcome="y", exact="e") == [(1, 4, INF, 1), (2, 5, 5, 1), (3, -INF, 6, 1)]
    with pytest.raises(br.InputError, match=r"row 1.*uninjured specimen as exact"):
        entries(table | {"e": [1, 0, 0]}, load="x", outcome="y", exact="e")


def test_groups_grades_and_counts():
    expected = [(1, 1, INF, 5), (2, -INF, 2, 3), (2, 2, INF, 1)]
    assert entries({"x": [1, 2], "k": [0, 3], "n": [5, 4]}, load="x", injured="k", total="n") == expected
    wide = {"x": [1, 2], "g0": [4, 0], "g1": [1, 1], "g2": [0, 3]}
    assert entries(wide, load="x", grades="g0,g1,g2", at_least=2) == expected
    long = {"x": [1, 2, 3], "ais": [1, 2, 3], "n": [5, 3, 0]}
    assert entries(long, load="x", severity="ais", at_least=2, count="n") == expected[:2]


def test_a_subjects_tests_merge():
    table = {"who": list("abaabc"), "x": [3, 2, 4, 6, 5, 7], "y": [0, 0, 0, 1, 0, 1]}
    assert entries(table, load="x", outcome="y", subject="who") == [
        (1, 4, 6, 1),
        (2, 5, INF, 1),
        (6, -INF, 7, 1),
    ]


@pytest.mark.parametrize("survived", [6, 7])
def test_a_subjects_tests_must_agree(survived):
    with pytest.raises(br.InputError, match=r"'a' in rows 1 and 2 contradict"):
        entries({"who": ["a", "a"], "x": [6, survived], "y": [1, 0]}, load="x", outcome="y", subject="who")


def test_a_subject_has_one_value_of_a_covariate():
    table = pd.DataFrame({"who": list("aab"), "x": [3, 4, 5], "y": [0, 1, 0], "age": [40, 41, 50]})
    with pytest.raises(br.InputError, match=r"'age', row 2.*same subject"):
        classical(br.read(table, load="x", outcome="y", subject="who"), covariates="age")


@pytest.mark.parametrize(
    ("table", "columns", "pattern"),
    [
        ({"a": [2, 5], "b": [3, 4]}, {"lower": "a", "upper": "b"}, r"'a', row 2.*upper bound"),
        ({"a": [2, np.nan], "b": [3, np.nan]}, {"lower": "a", "upper": "b"}, "row 2"),
        ({"x": [1], "k": [4], "n": [3]}, {"load": "x", "injured": "k", "total": "n"}, "exceeds 'n'"),
        ({"x": [1], "y": [1], "n": [1.5]}, {"load": "x", "outcome": "y", "count": "n"}, "not a count"),
        ({"x": [1], "s": [2]}, {"load": "x", "severity": "s"}, "--at-least"),
        ({"x": [1]}, {"load": "x", "outcome": "x"}, "both name"),
    ],
)
def test_impossible_tables(table, columns, pattern):
    with pytest.raises(br.InputError, match=pattern):
        entries(table, **columns)


def test_bundled_tables():
    assert classical(br.datasets.leg_injury()).data.specimens == 725
    assert classical(br.datasets.motorettes()).data.specimens == 40
    femurs = br.datasets.simulated_femurs()
    thresholds = 5 * np.random.default_rng(4).weibull(4, 12)
    assert ((femurs["fracture"] == "yes") == (thresholds <= femurs["force_kN"])).all()
