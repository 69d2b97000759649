"""No column that changes the meaning is passed over in silence, and no harmless one raises an alarm."""

import html
import io
import re
import shlex
import unicodedata
from pathlib import Path

import pytest
from support import classical, codes, message

import bayesrisk as br
from bayesrisk.data.categories import similar_pairs


def read(table, **arguments):
    return br.read(io.StringIO(table.replace("/", "\n")), **arguments)


def with_column(name, values):
    rows = zip([12, 26, 30, 41, 60, 75], [1, 1, 0, 1, 0, 1], values, strict=True)
    return read("/".join([f"t,y,{name}", *(f"{t},{y},{value}" for t, y, value in rows)]), load="t", event="y")


@pytest.mark.parametrize(
    "name", ["qty", "N", "Number in State", "Anzahl", "Freq", "No. of units", "bearings", "weight"]
)
def test_an_unused_count(name):
    said = message(classical(with_column(name, [1, 2, 40, 1, 25, 1])), "count-unused")
    assert "70 specimens" in said
    assert "--count" in said


@pytest.mark.parametrize(
    "table", ["a,b,pumps/,100,7/100,200,12/200,300,9/300,,30", "a,b,z/1,,9/,1,2/2,,6/,2,5/3,,2/,3,8"]
)
def test_the_count_of_a_frequency_table_needs_no_name(table):
    assert "count-unused" in codes(classical(read(table, lower="a", upper="b")))


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("count", [1] * 6),
        ("No", [3, 4, 7, 8, 9, 12]),
        ("test number", [5, 2, 9, 4, 7, 1]),
        ("n", [1, 2, 3, 4, 5, 6]),
        ("batch", [1, 1, 1, 2, 2, 7]),
        ("age", [61, 70, 55, 48, 80, 66]),
        ("weight", [61, 70, 55, 48, 80, 66]),
        ("frequency (Hz)", [5, 5, 10, 10, 20, 20]),
        ("number of fractures", [1, 3, 0, 1, 0, 9]),
        ("N", [120000, 90000, 2000000, 70000, 2000000, 30000]),
        ("side", ["left", "right"] * 3),
        ("femur", ["left", "right"] * 3),
        ("fracture type", ["complete", "none"] * 3),
        ("kind", ["exact", "exact", "right", "exact", "right", "exact"]),  # it agrees with how the rows were read
    ],
)
def test_harmless_columns(name, values):
    assert not {"count-unused", "maybe-censored"} & set(codes(classical(with_column(name, values))))


def test_a_count_after_a_long_recorded_series():
    header = ",".join(["t", "y", *(f"force {n}" for n in range(400)), "qty"])
    rows = [",".join([t, y, *["0.5"] * 400, n]) for t, y, n in (("2", "1", "1"), ("3", "1", "2"), ("5", "0", "9"))]
    assert "count-unused" in codes(classical(read("/".join([header, *rows]), load="t", event="y")))


def test_a_covariate_or_a_group_is_in_use(tmp_path):
    data = with_column("units", [1, 2, 4, 1, 2, 4])
    assert "count-unused" in codes(classical(data))
    for options in ({"covariates": "log(units)"}, {"group": "Units"}):
        fit = classical(data, **options)
        assert "count-unused" not in codes(fit)
        assert "count-unused" not in codes(br.open_fit(fit.save(tmp_path / "fit.nc")).without(1))


@pytest.mark.parametrize(
    ("table", "arguments", "advice"),
    [
        ("a,b,Event/2,2,Left/2,4,Interval/6,6,Right", {"lower": "a", "upper": "b"}, "Add --kind Event"),
        ("a,b,state/0,2,F/2,4,F/6,6,S", {"lower": "a", "upper": "b"}, "Add --kind state"),
        ("x,y,cens/2,1,left/3,1,exact/4,0,right", {"load": "x", "event": "y"}, "--kind cens in place of --event"),
        ("x,k/2,Failure/3,Right", {"load": "x"}, "Add --kind k"),
        ("x,the state/2,F/3,S", {"load": "x"}, '--event "the state"'),
        ("x,mode/2,seal/3,shaft/4,suspended", {"load": "x"}, "--event mode"),
        ("x,note/2,/3,run-out at the limit/4,", {"load": "x"}, "--event note"),
        ("x,Bruch/2,x/3,/4,x", {"load": "x"}, "--outcome Bruch"),
        ("x,s/>2,runout/3,runout/4,failed", {"load": "x"}, "Add --event s"),
    ],
)
def test_a_column_that_contradicts_the_reading(table, arguments, advice):
    with pytest.raises(br.InputError) as error:
        read(table, **arguments)
    assert advice in str(error.value)
    assert len(read(table, **arguments, ignore=table.split("/")[0].split(",")[-1])) == table.count("/")


@pytest.mark.parametrize(
    "column",
    [
        "sex/F/M/F",
        "side/left/right/left",
        "batch/1/1/2",
        "condition/intact/repaired/intact",
        "gait/walking/running/running",
        "failure mode/shear/tension/shear",
        "note/ok/wet/cut short",
    ],
)
def test_columns_that_leave_exact_loads_exact(column):
    table = "/".join(f"{x},{cell}" for x, cell in zip(["x", 2.5, 3, 4], column.split("/"), strict=True))
    assert read(table, load="x").counts["exact"] == 3
    assert "maybe-censored" not in codes(classical(read(table, load="x")))


@pytest.mark.parametrize(
    ("table", "code"),
    [
        ("x,result/2,A/3,B/4,A", "maybe-censored"),
        ("x,severity/2,minor/3,severe/4,minor", "maybe-censored"),
        ("x,mortality (%)/2,10/3,40/4,90", "maybe-censored"),
        ("x,failures/2,3/3,15/4,2", "count-unused"),
        ("x;n/2,5;1/3;1.200/4;2", "count-unused"),
    ],
)
def test_a_doubtful_column_beside_exact_loads(table, code):
    assert code in codes(classical(read(table, load="x")))


def test_a_coded_status_beside_bounds_without_a_survivor():
    arguments = {"lower": "a", "upper": "b"}
    assert "maybe-censored" in codes(classical(read("a,b,status/2,2,1/2,4,3/6,6,0", **arguments)))
    assert {"maybe-censored", "kind-unused"}.isdisjoint(
        codes(classical(read("a,b,status/2,2,1/2,4,3/6,,0", **arguments)))
    )


def test_the_command_knows_a_covariate_from_an_outcome(command):
    Path("a.csv").write_text("x,coated\n2.5,0\n3,0\n4,1\n5.5,1\n")
    assert command("fit", "a.csv", "--load", "x", "--no-bayes").status == 2
    assert command("fit", "a.csv", "--load", "x", "--covariates", "coated", "--no-bayes").status == 0


@pytest.mark.parametrize(
    "name", ["censored", "Suspended", "CNSR", "is_censored", "Durchläufer", "survived", "no failure"]
)
def test_a_name_that_says_survived_is_never_flipped(name):
    data = read(f"t,{name}/1,1/2,1/3,0", load="t", event=name)
    assert data.counts["exact"] == 2
    assert "--censored" in message(classical(data), "maybe-censored")


@pytest.mark.parametrize(
    ("table", "arguments", "is_doubtful"),
    [
        ("t,censored/1,0/2,0/3,1", {"censored": "censored"}, False),
        ("t,censored/1,0/2,0/3,1", {"event": "censored", "injured_value": 0}, False),
        ("t,censor/1,F/2,F/3,C", {"event": "censor"}, False),
        ("t,not censored/1,1/2,1/3,0", {"event": "not censored"}, False),
        ("t,failed/1,1/2,0/3,0", {"censored": "failed"}, True),
        ("t,intact/1,1/2,0/3,0", {"outcome": "intact"}, True),
        ("t,alive,n/1,9,10/2,4,10", {"injured": "alive", "total": "n"}, True),
    ],
)
def test_when_a_one_is_doubtful(table, arguments, is_doubtful):
    assert ("maybe-censored" in codes(classical(read(table, load="t", **arguments)))) == is_doubtful


def test_unicode_forms_are_one_category():
    composed, decomposed = (unicodedata.normalize(form, "männlich") for form in ("NFC", "NFD"))
    fit = classical(with_column("sex", [composed, "w", decomposed, "w", composed, decomposed]), covariates="sex")
    plain = classical(with_column("sex", list("mwmwmm")), covariates="sex")
    assert fit.mle.loglik == pytest.approx(plain.mle.loglik)
    assert fit.load_at(at={"sex": decomposed}).equals(fit.load_at(at={"sex": composed}))
    assert "similar-categories" not in codes(fit)


def test_a_fit_that_was_saved_with_both_forms_apart_opens_so(tmp_path, monkeypatch):
    composed, decomposed = (unicodedata.normalize(form, "männlich") for form in ("NFC", "NFD"))
    with monkeypatch.context() as earlier:
        earlier.setattr("bayesrisk.data.variables.category_key", str.casefold)
        fit = classical(with_column("sex", [composed, "w", decomposed, decomposed, composed, "w"]), covariates="sex")
        path = fit.save(tmp_path / "fit.nc")
    at = {"sex": composed}
    assert br.open_fit(path).load_at(at=at).equals(fit.load_at(at=at))


def test_categories_that_nearly_match_are_named_once():
    fit = classical(with_column("sex", ["male", "female", "male", "male.", "female", "male"]), covariates="sex")
    assert "'male' beside 'male.'" in message(fit, "similar-categories")
    assert codes(fit.without(1)).count("similar-categories") == 1


@pytest.mark.parametrize(
    "pair", ["frontal|frontel", "male|mael", "m|male", "Lab A|lab-A", "Müller|Muller", "belt|belts"]
)
def test_similar(pair):
    assert similar_pairs(pair.split("|"))


@pytest.mark.parametrize(
    "pair",
    ["male|female", "Lab A|Lab B", "donor1|donor11", "type I|type II", "A|A-", "1.5|15", "belted|unbelted", "f|m"],
)
def test_different(pair):
    assert not similar_pairs(pair.split("|"))


def test_the_command_to_reproduce_a_fit_repeats_the_reading(command):
    Path("my tests.csv").write_text("lab,t,the mode,n\nA,1,seal,2\nB,2,,1\nC,3,seal,9\nB,4,seal,1\nA,5,shaft,4\n")
    reading = ["--event", "the mode", "--injured-value", "seal", "--otherwise", "uninjured", "--ignore", "n"]
    flags = ["--load", "t", *reading, "--where", "lab=A", "--where", "lab=B", "--no-bayes"]
    first = command("fit", "my tests.csv", *flags, "--json", "--out", "out")
    br.open_fit("out/fit.nc").report("again.html")
    line = html.unescape(re.search(r"bayesrisk (fit [^<]*)", Path("again.html").read_text(encoding="utf-8"))[1])
    assert "'" not in line
    again = command(*shlex.split(line), "--json")
    assert first.json["data"]["specimens"] == 4
    assert (again.json["reading"], again.json["warnings"]) == (first.json["reading"], first.json["warnings"])


def test_versus_reads_the_same_rows(command):
    for name, last in (("a.csv", 4), ("b.csv", 9)):
        Path(name).write_text(f"g,t,c\nx,1,0\ny,2,0\nx,3,0\nx,{last},1\n")
    run = command("fit", "a.csv", *"--load t --censored c --where g=x --versus b.csv --no-bayes --json".split())
    assert run.json["what_if"][0]["data"] == {"specimens": 3, "injured": 0, "uninjured": 1, "exact": 2, "interval": 0}
