"""Kinds of censoring, codings of the outcome, chosen rows, and units. Every table here is made up."""

import io
import unicodedata

import pandas as pd
import polars
import pytest
from support import INF, classical, codes, message

import bayesrisk as br


def read(table, **arguments):
    return br.read(io.StringIO(table.replace("/", "\n")), **arguments)


def bounds(table, **arguments):
    data = read(table, **arguments)
    return list(zip(data.lower.tolist(), data.upper.tolist(), strict=True))


@pytest.mark.parametrize(
    "pair",
    [
        ("F", "S"), ("F", "C"), ("f", "P"), ("CP", "PP"), ("Hit", "Miss"), ("Bruch", "Durchläufer"),
        ("Bruch", unicodedata.normalize("NFD", "Durchläufer")), ("Bruch", "kein Bruch"), ("n.i.O.", "i.O."),
        ("F", "suspended"), ("T", "F"), ("uncensored", "right-censored"),
    ],
)  # fmt: skip
def test_outcome_words(pair):
    assert bounds("x,y/2,{}/3,{}".format(*pair), load="x", event="y") == [(2, 2), (3, INF)]


@pytest.mark.parametrize("pair", [("F", "M"), ("S", "C"), ("F", "0")])
def test_letters_that_settle_nothing(pair):
    with pytest.raises(br.InputError, match="not an outcome that is known"):
        read("x,y/2,{}/3,{}".format(*pair), load="x", event="y")


@pytest.mark.parametrize("pair", [("0", "1"), ("no", "yes"), ("F", "T"), ("failed", "censored"), ("F", "C")])
def test_censored_reverses_a_yes_but_no_word(pair):
    assert bounds("x,c/2,{}/3,{}".format(*pair), load="x", censored="c") == [(2, 2), (3, INF)]


def test_f_for_failed_is_no_answer_to_the_columns_name():
    fit = classical(read("x,failure/2,F/3,S/4,F/5,F", load="x", censored="failure"))
    assert "maybe-censored" not in codes(fit)


def test_censored_as_tick_marks():
    with pytest.raises(br.InputError, match="--otherwise injured"):
        read("x,c/2,/3,x", load="x", censored="c")
    assert bounds("x,c/2,/3,x", load="x", censored="c", otherwise="injured") == [(2, 2), (3, INF)]


def test_kinds_at_one_load():
    table = "x,k/1,Left/2,right censored/3,exact/4,Failure/5,Censored"
    assert bounds(table, load="x", kind="k") == [(-INF, 1), (2, INF), (3, 3), (4, 4), (5, INF)]


def test_kinds_with_bounds_in_either_column():
    table = "a,b,k/2,2,left/0,2,left/2,,left/2,4,interval/6,6,right/,6,right/5,,exact/1,3,F/0,3,F/3,3,F"
    expected = [*[(-INF, 2)] * 3, (2, 4), (6, INF), (6, INF), (5, 5), (1, 3), (-INF, 3), (3, 3)]
    assert bounds(table, lower="a", upper="b", kind="k") == expected


@pytest.mark.parametrize(
    ("table", "arguments", "pattern"),
    [
        ("x,k/1,interval", {"load": "x", "kind": "k"}, "--lower and --upper"),
        ("x,k/1,Failure/2,Left", {"load": "x", "event": "k"}, "give --kind k"),
        ("x,k/1,2", {"load": "x", "kind": "k"}, "Programs differ.*--kind-values"),
        ("a,b,k/1,3,right", {"lower": "a", "upper": "b", "kind": "k"}, "two different bounds"),
        ("a,b,k/3,3,interval", {"lower": "a", "upper": "b", "kind": "k"}, "are equal"),
        ("x,y/1,1", {"load": "x", "event": "y", "otherwise": "injured"}, "only be 'uninjured'"),
        ("x,y/1,seal", {"load": "x", "event": "y", "injured_value": "sael", "otherwise": "uninjured"}, "not occur"),
        ("x,y/>5,1", {"load": "x", "event": "y"}, "against the row's outcome"),
        ("x,y/2 kN,1/3 kN,0/2500 N,1", {"load": "x", "event": "y"}, "row 3.*another unit"),
        ("x,y/2 mN,1/3 MN,0", {"load": "x", "event": "y"}, "another unit"),
        ("x,y/2 kN,1/2500,0", {"load": "x", "event": "y"}, "in every cell or in none"),
        ("a,b/2 kN,2500 N", {"lower": "a", "upper": "b"}, "one unit"),
        ("x/300 runout/400 runout", {"load": "x"}, "not a number"),
        ("x,y/*,1", {"load": "x", "event": "y"}, "no value"),
        ("x,y/2,1/,0/3,1", {"load": "x", "event": "y"}, "highest load that each bore"),
    ],
)
def test_refusals(table, arguments, pattern):
    with pytest.raises(br.InputError, match=pattern):
        read(table, **arguments)


MODES = "x,mode/1,seal/2,shaft/3,suspended/4,/5,seal"


def test_one_mode_among_several():
    found = bounds(MODES, load="x", event="mode", injured_value="seal", otherwise="uninjured")
    assert found == [(1, 1), (2, INF), (3, INF), (4, INF), (5, 5)]


def test_a_flag_that_was_given_is_not_asked_for():
    with pytest.raises(br.InputError, match="--otherwise uninjured") as error:
        read(MODES, load="x", event="mode", injured_value="seal")
    assert "--injured-value" not in str(error.value)


def test_a_misspelt_mode_is_not_a_survivor_in_silence():
    data = read(MODES + "/6,Seal.", load="x", event="mode", injured_value="seal", otherwise="uninjured")
    assert "'Seal.' beside 'seal'" in message(classical(data), "similar-categories")


@pytest.mark.parametrize("more", [{}, {"injured_value": "x"}, {"injured_value": "x", "drop_missing": True}])
def test_tick_marks_never_lose_their_survivors(more):
    with pytest.raises(br.InputError, match="--otherwise uninjured") as error:
        read("load,broke/2,/3,x/4,x", load="load", outcome="broke", **more)
    assert "--drop-missing" not in str(error.value)


def test_marks_and_units_in_the_cell():
    assert bounds("t/120 h/300+ h/400 h+/>500 h/<50 h", load="t") == [
        (120, 120), (300, INF), (400, INF), (500, INF), (-INF, 50),
    ]  # fmt: skip
    assert bounds("a;b/*;1,5 kN/2 kN;*", lower="a", upper="b") == [(-INF, 1.5), (2, INF)]
    assert bounds("x,y/>5,runout/1e+1,failed", load="x", event="y") == [(5, INF), (10, 10)]


def test_a_typed_unit_must_be_the_curves():
    fit = classical(read("force,y/2 kN,0/3 kN,1/4 kN,0/5 kN,1", load="force", outcome="y"))
    assert fit.to_dict()["reading"]["load"] == "force [kN]"
    predicted = fit.predict(pd.DataFrame({"f": ["3 kN"]}), load="f")
    assert predicted["estimate"][0] == pytest.approx(fit.risk_at(3)["estimate"][0])
    with pytest.raises(br.InputError, match="typed in N"):
        fit.predict(pd.DataFrame({"f": ["3000 N"]}), load="f")
    with pytest.raises(br.InputError, match="typed in N"):
        fit.refit(read("force,y/2000 N,0/3000 N,1", load="force", outcome="y"))


LABS = "lab,temp,x,y/A,20,1,0/a,20.0,2,1/B,20,lost,1/C,40,4,0/A,40,5,1"


@pytest.mark.parametrize(
    ("where", "rows"),
    [
        ("lab=A", [1, 2, 5]),
        ({"lab": "A", "temp": 20}, [1, 2]),
        (["Lab=a", "lab=C"], [1, 2, 4, 5]),
        ({"lab": ["A", "C"], "temp": 40.0}, [4, 5]),
    ],
)
def test_where_keeps_row_numbers_and_checks_only_its_rows(where, rows):
    data = read(LABS, load="x", outcome="y", where=where)
    assert data.row.tolist() == rows
    assert f"{len(rows)} of 5" in repr(data)


@pytest.mark.parametrize(
    ("where", "pattern"),
    [("lab=D", "Choose from"), ("temp>20", "COLUMN=VALUE"), ("lab!=A", "equality"), (["lab=C", "temp=20"], "no row")],
)
def test_where_refusals(where, pattern):
    with pytest.raises(br.InputError, match=pattern):
        read(LABS, load="x", outcome="y", where=where)


def test_where_does_not_hide_how_the_column_is_coded():
    with pytest.raises(br.InputError, match="1/2"):
        read("g,x,y/a,1,1/a,2,1/b,3,2", load="x", event="y", where="g=a")
    assert bounds("g,x,y/a,1,F/b,3,S", load="x", event="y", where="g=a") == [(1, 1)]


def test_where_says_what_it_may_have_missed():
    fit = classical(
        read("sex,x,y/male,1,0/male,2,1/male.,3,0/,4,1/female,5,1", load="x", outcome="y", where="sex=male")
    )
    assert "'male.'" in message(fit, "similar-categories")
    assert "row 4" in message(fit, "rows-dropped")


def test_where_with_severities():
    table = br.datasets.leg_injury().assign(side=lambda legs: legs["ais"].gt(2).map({True: "b", False: "a"}))
    arguments = {"load": "rdi", "severity": "ais", "count": "drivers", "bayes": False}
    chosen = br.severities(table, where="side=a", **arguments)
    apart = br.severities(table[table["side"] == "a"], **arguments)
    assert list(chosen.fits) == [1, 2]
    assert chosen.fits[2].mle.loglik == pytest.approx(apart.fits[2].mle.loglik)


def test_polars_frames():
    frame = polars.DataFrame({"a": [2.0, None, 3.0, 1.0], "b": [None, 4, 5, 2], "g": ["z", "y", "y", "z"]})
    data = br.read(frame.cast({"g": polars.Enum(["z", "y"])}), lower="a", upper="b")
    assert (data.lower.tolist(), data.upper.tolist()) == ([2, -INF, 3, 1], [INF, 4, 5, 2])
    assert classical(data, covariates="g").to_dict()["at"] == {"g": "z"}
    unordered = br.read(frame.cast({"g": polars.Categorical}), lower="a", upper="b")
    assert classical(unordered, covariates="g").to_dict()["at"] == {"g": "y"}
    with pytest.raises(br.InputError, match="collect"):
        br.read(frame.lazy(), lower="a", upper="b")


def test_a_categorical_of_floats_keeps_its_order():
    rate = pd.Categorical([1.0, 10.0] * 3, [10.0, 1.0])
    fit = classical(br.read(pd.DataFrame({"x": [2, 3, 4, 5, 7, 6], "rate": rate}), load="x"), covariates="rate")
    assert "coef[rate[T.1]]" in fit.mle.parameters
    assert codes(fit)[0] == "all-exact"


def test_a_named_index_is_a_column():
    groups = pd.DataFrame({"dose": [1, 1, 2, 2], "y": [0, 1, 1, 1]}).groupby("dose")["y"].agg(["sum", "count"])
    assert br.read(groups, load="dose", injured="sum", total="count").counts["injured"] == 3
