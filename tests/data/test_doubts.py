"""Cautions that a table's own numbers call for, or refute. Every table here is made up."""

import io

import pytest
from support import INF, classical, codes, message

import bayesrisk as br

BOUNDS = {"lower": "lower", "upper": "upper"}
CODED = "lower,upper,code,count/10,20,3,2/20,30,3,3/30,40,3,5/40,50,3,4/50,50,0,60/55,55,0,45"
DETECTED = "level,detected/0.5,0/0.5,0/0.7,1/0.5,0/1.3,1/2.2,1/0.9,1/1,0/4.1,1/1.8,1/1,0/6.5,1"
STAIRCASE = "stress,result/300,failure/290,runout/300,runout/310,failure/300,failure/290,failure/280,runout/290,runout"
ENTERED = [(24, 1, 16), (22, 1, 21), (31, 0, 22), (33, 0, 23), (12, 0, 2), (9, 1, 4), (18, 1, 10), (14, 1, 11)]
ENTERED += [(35, 1, 29), (41, 0, 31), (6, 1, 0), (28, 1, 25), (47, 0, 37), (52, 1, 45)]


def read(table, **arguments):
    return br.read(io.StringIO(table.replace("/", "\n")), **arguments)


def fitted(table, **arguments):
    return classical(read(table, **arguments))


def with_entries(name, shuffle=lambda entries: entries):
    entries = shuffle([entry for *_, entry in ENTERED])
    return "/".join([f"months,failed,{name}", *(f"{t},{y},{e}" for (t, y, _), e in zip(ENTERED, entries, strict=True))])


@pytest.mark.parametrize("name", ["truncation_months", "entry", "start", "months_at_purchase", "w"])
def test_late_entry_under_any_name(name):
    fit = fitted(with_entries(name), load="months", event="failed")
    assert f"add --entry {name}." in message(fit, "entry-unused")
    assert "conditions-pooled" not in codes(fit)
    assert "entry-unused" not in codes(fitted(with_entries(name), load="months", event="failed", ignore=name))
    used = fitted(with_entries(name), load="months", event="failed", entry=name)
    assert {"entry-unused", "conditions-pooled"}.isdisjoint(codes(used))


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("start", lambda entries: [0] * len(entries)),
        ("start", lambda entries: entries[::-1]),  # many lie above their row's load
        ("w", lambda entries: [entry % 5 for entry in entries]),  # below every load, as any small number is
        ("mass", lambda entries: entries),
    ],
)
def test_columns_that_are_no_entries(name, change):
    assert "entry-unused" not in codes(fitted(with_entries(name, change), load="months", event="failed"))


def test_survivors_that_were_watched_equally_long_show_their_entries():
    table = "months,failed,w/31,1,{}/41,0,11/22,1,5/33,0,3/27,1,9/38,0,{}/19,1,7"
    assert "--entry w" in message(fitted(table.format(12, 8), load="months", event="failed"), "entry-unused")
    assert "entry-unused" not in codes(fitted(table.format(8, 12), load="months", event="failed"))


@pytest.mark.parametrize(
    ("name", "is_cautioned"), [("age_at_purchase", True), ("months_before", True), ("w", False), ("age", False)]
)
def test_a_time_or_an_age_needs_less_evidence_to_be_an_entry(name, is_cautioned):
    table = f"months,failed,{name}/6,1,0/9,1,4/14,0,2/18,1,10/24,1,16/31,0,22/35,1,29"  # by chance in 1.3% of pairings
    assert ("entry-unused" in codes(fitted(table, load="months", event="failed"))) == is_cautioned


@pytest.mark.parametrize(
    "table",
    [
        CODED,
        CODED.replace(",3,", ",B,").replace(",0,", ",A,"),
        "lower,upper,z,count/2,,1,1/3,,0,1/4,,1,1/5,,2,1/2,4,3,1/3,6,3,1",  # as R's Surv has time and time2
    ],
)
def test_unused_codes_for_kinds(table):
    assert "--kind-values" in message(fitted(table, **BOUNDS, count="count"), "kind-unused")


@pytest.mark.parametrize(
    "table",
    [
        "lower,upper,code/1,2,3/2,3,3/4,4,1/5,5,1/6,,0/7,,0",  # the codes repeat how the rows were read
        "lower,upper,z/1,2,1/2,3,2/4,4,1/5,5,2/2,4,1/3,3,2",
    ],
)
def test_codes_that_change_nothing(table):
    assert "kind-unused" not in codes(fitted(table, **BOUNDS))


@pytest.mark.parametrize("values", ["0=right,3=interval", " 0.0 = Right , 3=i, 1=exact", {0: "right", 3: "interval"}])
def test_kind_values(values):
    fit = fitted(CODED, **BOUNDS, count="count", kind="code", kind_values=values)
    assert fit.mle.loglik == pytest.approx(-63.73823, abs=1e-5)  # R's survreg
    assert "0 is right, 3 is interval" in repr(fit.data)


def test_values_below_a_limit(tmp_path):
    fit = fitted(DETECTED, load="level", kind="detected", kind_values="0=left,1=exact")
    assert fit.mle.loglik == pytest.approx(-19.35194, abs=1e-5)  # R's survreg
    br.open_fit(fit.save(tmp_path / "fit.nc")).report(tmp_path / "report.html")
    assert "--kind-values" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "--kind detected" in message(fitted(DETECTED, load="level", event="detected"), "maybe-censored")


def test_an_empty_cell_can_be_a_code():
    data = read("x,flag/2,U/3,/4,", load="x", kind="flag", kind_values="U=left,=exact")
    assert '"<LOD=left,=exact"' in message(fitted("x,flag/2,<LOD/3,/4,", load="x"), "kind-unused")
    assert (data.lower.tolist(), data.upper.tolist()) == ([-INF, 3, 4], [2, 3, 4])


@pytest.mark.parametrize(
    ("arguments", "pattern"),
    [
        ({"kind": "code", "kind_values": "0=right"}, "row 1: '3' is not among the codes"),
        ({"kind": "code", "kind_values": "0=rihgt,3=interval"}, "CODE=KIND"),
        ({"kind": "code", "kind_values": "0=right,0=left"}, "two meanings"),
        ({"kind_values": "0=right"}, "No table shape"),
    ],
)
def test_kind_values_that_cannot_be_used(arguments, pattern):
    with pytest.raises(br.InputError, match=pattern):
        read(CODED, **BOUNDS, **arguments)


def test_marks_on_bounds():
    data = read("lower,upper/500,>500/,>600/>700,/<5,5/,<6/>1,<2/>8,>8/100,>300", **BOUNDS)
    assert data.lower.tolist() == [500, 600, 700, -INF, -INF, 1, 8, 300]
    assert data.upper.tolist() == [INF, INF, INF, 5, 6, 2, INF, INF]


@pytest.mark.parametrize("row", ["600,>500", "<5,3", "<5,>9", ">5,5", "5,<5"])
def test_marks_against_the_other_bound(row):
    with pytest.raises(br.InputError, match=r"row 2.*against the row's other bound"):
        read(f"lower,upper/1,2/{row}", **BOUNDS)


@pytest.mark.parametrize("name", ["failures", "cracked", "z"])
def test_counts_at_inspections_under_any_name(name):
    table = f"lower,upper,{name}/0,100,2/100,200,5/200,300,7/300,400,4/400,,12"
    assert "30 specimens" in message(fitted(table, **BOUNDS), "count-unused")


@pytest.mark.parametrize(
    ("name", "grades", "rows"),
    [
        ("fracture", "0 0 1 0 9 1 1", "row 5"),
        ("ais", "0 2 9 3 5 9 1 4 2 0", "rows 3 and 6"),
        ("grade", "0 1 2 0.1 3 2", "row 4"),
        ("grade", "0 0 1 0 2 1 1", None),
        ("ais", "0 1 0 2 1 6", None),
        ("ribs", "0 2 5 0 9 14 22", None),
    ],
)
def test_a_stray_grade(name, grades, rows):
    table = "/".join([f"force,{name}", *(f"{at + 2},{grade}" for at, grade in enumerate(grades.split()))])
    fit = fitted(table, load="force", severity=name, at_least=1)
    assert rows in message(fit, "stray-value") if rows else "stray-value" not in codes(fit)


@pytest.mark.parametrize("name", ["censor", "censored", "flag"])
def test_run_outs_show_the_coding(name):
    table = f"cycles,{name}/61200,1/88400,1/2000000,0/402000,1/2000000,0/655000,1/2000000,0"
    assert "maybe-censored" not in codes(fitted(table, load="cycles", event=name))
    said = message(fitted(table, load="cycles", censored=name), "maybe-censored")
    assert "3 specimens failed at exactly 2000000" in said
    assert f"--event {name}" in said


def test_a_name_that_leaves_the_coding_open():
    mixed, late = "1,0/2,1/3,0/4,1/5,0/6,1", "1,0/2,0/3,0/4,0/5,1/6,1/7,1"
    assert "If 3 is not" in message(fitted(f"t,cens/{mixed}", load="t", censored="cens"), "maybe-censored")
    assert "maybe-censored" not in codes(fitted(f"t,cens/{late}", load="t", censored="cens"))
    assert "maybe-censored" not in codes(fitted(f"t,censored/{mixed}", load="t", censored="censored"))


def test_run_outs_in_a_staircase():
    assert "maybe-event" not in codes(fitted(STAIRCASE, load="stress", outcome="result"))
    measured = "stress,result/301,failure/350,runout/322,failure/350,runout/287,failure/350,runout/350,runout"
    assert "maybe-event" in codes(fitted(measured, load="stress", outcome="result"))


def test_a_flag_that_repeats_the_marks():
    table = "conc,censored/<0.2,yes/0.31,no/<0.2,yes/0.55,no/0.92,no"
    assert "maybe-censored" not in codes(fitted(table, load="conc"))
    assert "maybe-censored" in codes(fitted(table.replace("0.55,no", "0.55,yes"), load="conc"))


@pytest.mark.parametrize(
    ("table", "importance"),
    [
        ("x,batch/2.5,1/3.1,1/4.2,2/3.7,2", "note"),
        ("x/2.5/5/5/5/3.1", "caution"),
        ("x,z/2.5,A/3.1,B/4.2,A/3.7,B", "caution"),
    ],
)
def test_exact_loads_get_a_caution_only_with_cause(table, importance):
    assert [each.importance for each in fitted(table, load="x").warnings if each.code == "all-exact"] == [importance]
