"""One spoilt cell changes no column's role. Every table here is simulated, from a fixed seed."""

import io
import re

import numpy as np
import pandas as pd
import pytest

import bayesrisk as br

TABLES_OF_EACH_SHAPE = 25


def yes_no(rng, size):
    force = np.linspace(2, 7, size).round(1)
    words = [("0", "1"), ("no", "yes"), ("intact", "fracture")][rng.integers(3)]
    hurt = rng.normal(4.5, 1, size) < force
    return {"force": force, "fracture": np.take(words, hurt * 1)}, {"load": "force", "outcome": "fracture"}


def lives(rng, size):
    hours = np.minimum(1000 * rng.weibull(2, size), 1000).round() + 1
    words = [("0", "1"), ("suspended", "failed"), ("S", "F")][rng.integers(3)]
    return {"hours": hours, "status": np.take(words, (hours < 1001) * 1)}, {"load": "hours", "event": "status"}


def counted_lives(rng, size):
    table, roles = lives(rng, size)
    return table | {"count": rng.integers(1, 12, size)}, roles | {"count": "count"}


def flagged_lives(rng, size):
    hours = lives(rng, size)[0]["hours"]
    return {"cycles": hours, "censored": (hours == 1001) * 1}, {"load": "cycles", "censored": "censored"}


def groups(rng, size):
    size = size // 2
    table = {"dose": 2 ** np.arange(size), "dead": rng.binomial(10, np.linspace(0.1, 0.9, size)), "total": [10] * size}
    return table, {"load": "dose", "injured": "dead", "total": "total"}


def grades(rng, size):
    deflection = np.linspace(20, 60, size).round()
    ais = np.clip((deflection - 20) / 10 + rng.normal(0, 0.8, size), 0, 4).round()
    return {"deflection": deflection, "ais": ais}, {"load": "deflection", "severity": "ais"}


def inspections(rng, size):
    lower = 100.0 * rng.integers(1, 6, size)
    upper = np.where(lower == 500, np.nan, lower + 100)
    return {"lower": lower, "upper": upper}, {"lower": "lower", "upper": "upper"}


def strengths(rng, size):
    return {"strength": rng.normal(140, 9, size).round(1)}, {"load": "strength"}


def slips(role, cell):
    """What a hand or a spreadsheet may leave in place of the cell, and that the role cannot hold."""
    found = ["?", "lost", "#DIV/0!", f"{cell}q", "1O"]
    if role not in ("lower", "upper"):
        found += ["", "n/a"]
    return found + {
        "outcome": ["9", "-1", "0.5", "11"],
        "event": ["9", "99", "faild"],
        "censored": ["9", "-1"],
        "count": ["2.5", "-1", "<3"],
        "injured": ["2.5", "-1", "100", ">3"],
        "total": ["9.5", "-10"],
        "severity": ["-1", ">2"],
        "lower": ["9000"] if cell != "500" else [],
    }.get(role, [])


def suggested(table):
    return br.suggest(io.StringIO(table.to_csv(index=False)))


@pytest.mark.parametrize("shape", [yes_no, lives, counted_lives, flagged_lives, groups, grades, inspections, strengths])
def test_the_same_roles_with_the_cell_named_or_a_refusal(shape):
    rng, kept = np.random.default_rng(30), 0
    for _ in range(TABLES_OF_EACH_SHAPE):
        columns, roles = shape(rng, int(rng.integers(10, 25)))
        clean = (
            pd.DataFrame(columns).map(lambda cell: cell if isinstance(cell, str) else f"{cell:g}").replace("nan", "")
        )
        clean.insert(0, "specimen", [f"s{row}" for row in clean.index])
        if shape in (yes_no, grades):
            clean["age"] = rng.integers(30, 90, len(clean))
        assert suggested(clean).suggestions[0].arguments.items() >= roles.items(), clean
        role, row = rng.choice(list(roles)), int(rng.integers(len(clean)))
        spoilt = clean.copy()
        spoilt.loc[row, roles[role]] = str(rng.choice(slips(role, clean.loc[row, roles[role]])))
        found = suggested(spoilt)
        if not found.suggestions:
            continue
        first, kept = found.suggestions[0], kept + 1
        assert first.arguments.items() >= roles.items(), (spoilt, found)
        assert first.arguments.keys() - roles.keys() <= {"at_least", "drop_missing"}, (spoilt, found)
        said = first.when if "drop_missing" in first.arguments else " ".join(first.bad_cells)
        assert re.findall(r"\brow (\d+)", said) == [str(row + 1)], (spoilt, found)
    assert kept >= 0.8 * TABLES_OF_EACH_SHAPE  # a refusal is allowed, but is to be the exception
