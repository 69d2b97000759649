"""Entry loads: how they are read, refused and suggested. Every table here is made up."""

import io
import shlex

import numpy as np
import pandas as pd
import pytest
from support import INF

import bayesrisk as br
from bayesrisk.data.observations import origin_of
from bayesrisk.data.preview import preview
from bayesrisk.data.reader import read_again

LIVES = "t,failed,e/5,1,2/7,0,/4,0,4/9,1,0"
EVENT = {"load": "t", "event": "failed"}
RETESTED = {"load": "x", "outcome": "y", "subject": "id"}


def read(table, **arguments):
    return br.read(io.StringIO(table.replace("/", "\n")), **{"entry": "e", **arguments})


@pytest.mark.parametrize(
    ("table", "arguments", "entries"),
    [
        (LIVES, EVENT, [2, -INF, 4, -INF]),
        (LIVES, {**EVENT, "drop_missing": True}, [2, -INF, 4, -INF]),
        ("t,failed,e/5,1,/7,0,0", EVENT, [-INF, -INF]),
        ("t,failed,e/5,1,2/,0,9/6,0,3", {**EVENT, "drop_missing": True}, [2, 3]),
        ("t,failed,n,e/5,1,3,2/1,1,0,4/6,0,2,3", {**EVENT, "count": "n"}, [2, 3]),
        ("t,failed,lab,e/5,1,A,2/1,1,B,lost/6,0,A,3", {**EVENT, "where": "lab=A"}, [2, 3]),
        ("t;failed;e/5,5 h;1;2,5 h/7 h;0;0/8 h;0;", EVENT, [2.5, -INF, -INF]),
        ("t,failed,e/-1,1,-2/3,0,0", EVENT, [-2, -INF]),
        ("t,e/5,2/7+,7/<4,1", {"load": "t"}, [2, 7, 1]),
        ("t,k,e/5,left,2/7,right,3/4,exact,", {"load": "t", "kind": "k"}, [2, 3, -INF]),
        ("x,ais,e/5,2,1/3,0,3", {"load": "x", "severity": "ais", "at_least": 2}, [1, 3]),
        ("x,k,n,e/2,0,9,2/4,3,9,1/8,9,9,", {"load": "x", "injured": "k", "total": "n"}, [2, 1, 1, -INF]),
        ("x,a,b,e/2,4,1,1/4,0,5,3", {"load": "x", "grades": "a,b", "at_least": 1}, [1, 1, 3]),
        ("e,b/1,3/2,", {"lower": "e", "upper": "b"}, [1, 2]),
        ("id,x,y,e/A,10,0,5/B,10,0,/A,20,1,5/B,30,0,/C,9,0,4/C,12,1,", RETESTED, [5, -INF, 4]),
        ("id,x,y,e/A,10,0,0/A,20,1,10/B,8,0,3/B,30,0,8", RETESTED, [-INF, 3]),  # rows of a start and a stop
    ],
)
def test_entries_in_every_shape(table, arguments, entries):
    data = read(table, **arguments)
    assert data.entry.tolist() == entries
    assert len(data) == len(entries)


def test_the_bounds_stay_as_they_are():
    assert read("x,y,e/5,1,2/6,0,2", load="x", outcome="y").lower.tolist() == [-INF, 6]
    data = read("a,b,e/1,5,3/,4,2", lower="a", upper="b")
    assert (data.lower.tolist(), data.upper.tolist()) == ([1, -INF], [5, 4])


def test_without_entries():
    data = read(LIVES, **EVENT, entry=None)
    assert data.entry is None
    assert "entry" not in data.to_frame()


def test_entries_are_said_back_and_repeated():
    data = read("t,failed,n,e/5,1,3,2/7,0,4,/4,0,2,4", **EVENT, count="n")
    assert "'e' is the entry load, which 5 specimens had survived" in repr(data)
    assert data.to_frame()["entry"].tolist() == read_again(data).entry.tolist() == [2, -INF, 4]
    assert "e" in origin_of(data).explained
    shown = preview("a.csv", LIVES.replace("/", "\n").encode(), {}, [{**EVENT, "entry": "e"}])
    assert [row["understood"] for row in shown["rows"][:2]] == [
        "threshold exactly 5; entered at 2",
        "threshold above 7",
    ]


@pytest.mark.parametrize(
    ("table", "arguments", "pattern"),
    [
        (f"{LIVES}/6,1,new", EVENT, "row 5: 'new' is not a number.*leave the cell empty"),
        (f"{LIVES}/6,1,>2", EVENT, "row 5: '>2' has a censoring mark"),
        (f"{LIVES}/6,1,-1", EVENT, "row 5: '-1' is negative"),
        (f"{LIVES}/6,1,6", EVENT, "row 5: '6' .* an injury at or below it. Mend"),
        (f"{LIVES}/6,0,6.5", EVENT, "row 5: '6.5' .* load is lower. Mend"),
        (f"{LIVES}/6,0,inf", EVENT, "row 5: 'inf'"),
        ("t,failed,e/5,1,20/7,0,31/4,0,2", EVENT, "row 2.*must count from zero, entry included"),
        ("a,b,e/1,5,5/2,3,1", {"lower": "a", "upper": "b"}, "row 1: '5' .* an injury"),
        ("x,k,n,e/2,1,9,2/4,3,9,1", {"load": "x", "injured": "k", "total": "n"}, "^Column 'e', row 1: '2'"),
        ("t,failed,e/5 h,1,2 min/7 h,0,3 min", EVENT, "'t' is in h, and 'e' in min"),
        (LIVES, {**EVENT, "entry": "t"}, "--load and --entry both"),
        ("id,x,y,e/A,10,0,5/A,20,1,15", RETESTED, "row 2: '15' differs"),
        ("id,x,y,e/A,10,0,/A,20,1,10", RETESTED, "row 1: the empty cell .* Write 0"),
    ],
)
def test_entries_that_cannot_be(table, arguments, pattern):
    with pytest.raises(br.InputError, match=pattern):
        read(table, **arguments)


def first_flags(**columns):
    return shlex.join(br.suggest(pd.DataFrame(columns)).suggestions[0].flags)


def watched_late():
    """Entries, exits and failures of units that are watched for 12 months."""
    rng = np.random.default_rng(1)
    lives, entries = (30 * rng.weibull(2, 90)).round(1), rng.uniform(0, 30, 90).round(1)
    lives, entries = lives[lives > entries], entries[lives > entries]
    return entries, np.minimum(lives, entries + 12).round(1), 1 * (lives <= entries + 12)


@pytest.mark.parametrize(
    ("entry", "load"),
    [("start", "stop"), ("age_in", "age_out"), ("age_at_purchase", "age_at_death"), ("km_bought", "km"), ("a", "b")],
)
def test_a_late_watch_is_suggested(entry, load):
    entries, exits, failed = watched_late()
    flags = first_flags(**{entry: entries, load: exits, "failed": failed})
    assert flags == f"--load {load} --event failed --entry {entry}"


def test_entries_beside_bounds_are_suggested():
    entries, exits, failed = watched_late()
    lower, upper = np.maximum(exits // 4 * 4, entries), np.where(failed, exits // 4 * 4 + 4, np.nan)
    assert first_flags(entry=entries, lower=lower, upper=upper) == "--lower lower --upper upper --entry entry"


def test_a_proof_test_is_suggested():
    rng = np.random.default_rng(2)
    strengths, proofs = (8 * rng.weibull(3, 80)).round(2), rng.choice([0.0, 7.0], 80)
    strengths, proofs = strengths[strengths > proofs], proofs[strengths > proofs]
    assert first_flags(screening_load=proofs, failure_load=strengths) == "--load failure_load --entry screening_load"
    assert first_flags(strength=strengths[proofs > 0], proof_kN=7.0) == "--load strength --entry proof_kN"
    groups = {"burn_in": [0, 0, 3, 3], "load": [2, 6, 4, 8], "n": 10, "failed": [1, 7, 2, 9]}
    assert first_flags(**groups) == "--load load --injured failed --total n --entry burn_in"


def test_columns_that_only_keep_below_the_load():
    entries, exits, failed = watched_late()
    assert first_flags(hours=exits, failed=failed, start_temp=entries) == "--load hours --event failed"
    assert first_flags(uts=exits, proof_stress=entries) == "--load uts"


def test_the_reading_without_entries_comes_second():
    entries, exits, failed = watched_late()
    found = br.suggest(pd.DataFrame({"entry": entries, "exit": exits, "failed": failed}))
    assert found.suggestions[1].arguments == {"load": "exit", "event": "failed", "ignore": ["entry"]}
    assert found.roles["entry"] == "entry"
