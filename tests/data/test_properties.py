"""Seeded property tests of the reader."""

import contextlib
import csv
import io

import openpyxl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from support import INF

import bayesrisk as br

seeded = settings(
    derandomize=True, database=None, deadline=None, max_examples=150, suppress_health_check=[HealthCheck.too_slow]
)

LOADS = st.floats(1e-6, 1e9).map(lambda load: float(f"{load:.6g}"))
LABELS = st.text("abzÄé,;|\"' 19", max_size=6).map(lambda text: " ".join(f"s{text}e".split()))
ROWS = st.lists(st.tuples(LABELS, LOADS, st.booleans(), st.integers(1, 5000)), min_size=1, max_size=8)
WORDS = st.sampled_from(
    [("0", "1"), ("no", "Yes"), ("FALSE", "TRUE"), ("intact", "Fracture"), ("Durchläufer", "Bruch")]
)
DIALECTS = st.fixed_dictionaries(
    {
        "delimiter": st.sampled_from(",;\t| "),
        "quoting": st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
        "lineterminator": st.sampled_from(["\n", "\r\n", "\r"]),
    }
)
ENCODINGS = st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"])
COLUMNS = {"label": "id", "load": "force", "outcome": "fracture", "count": "n"}


def assert_same(data, rows):
    assert data.label.tolist() == [label for label, *_ in rows]
    assert data.lower.tolist() == [-INF if injured else load for _, load, injured, _ in rows]
    assert data.upper.tolist() == [load if injured else INF for _, load, injured, _ in rows]
    assert data.count.tolist() == [count for *_, count in rows]


@seeded
@given(
    ROWS,
    WORDS,
    DIALECTS,
    ENCODINGS,
    st.sampled_from(".,"),
    st.sampled_from(["", " kN"]),
    st.permutations(range(4)),
    st.booleans(),
)
def test_any_table_in_any_dialect_reads_back(rows, words, dialect, encoding, decimal, unit, order, has_title):
    lines = [["id", "Force", "fracture", "n"]]
    lines += [[label, repr(load).replace(".", decimal) + unit, words[hurt], n] for label, load, hurt, n in rows]
    text = io.StringIO()
    csv.writer(text, **dialect).writerows([["Made up"], []] if has_title else [])
    csv.writer(text, **dialect).writerows([line[at] for at in order] for line in lines)
    content = text.getvalue().encode(encoding)
    assert_same(br.read(io.BytesIO(content), **COLUMNS, decimal=decimal), rows)
    try:  # left to find the decimal mark, it may ask, but never err
        assert_same(br.read(io.BytesIO(content), **COLUMNS), rows)
    except br.InputError as error:
        assert "--decimal" in str(error)


def as_workbook(lines, top=0, left=0):
    book = openpyxl.Workbook()
    for row, line in enumerate(lines, top + 1):
        for column, cell in enumerate(line, left + 1):
            book.active.cell(row, column, cell)
    book.save(content := io.BytesIO())
    return content.getvalue()


@settings(seeded, max_examples=30)
@given(ROWS, st.integers(0, 3), st.integers(0, 3))
def test_any_table_anywhere_on_a_sheet_reads_back(rows, top, left):
    content = as_workbook([["id", "force", "fracture", "n"], *rows], top, left)
    assert_same(br.read(io.BytesIO(content), **COLUMNS), rows)


PIECES = st.sampled_from(
    [
        *",;\t| \n\n\r\"'.+-*<>#01259",
        *"x y n lower upper dose dead total status mode censored left right interval F S NA inf 1e999 kN ² ٣".split(),
        *["sep=", "\ufeff", "[N]", "#DIV/0!", "suspended", "AIS 0", "AIS 1", "1,234", "Total"],
    ]
)
CELLS = st.lists(PIECES, max_size=2).map("".join)
GRIDS = st.integers(1, 4).flatmap(lambda width: st.lists(st.lists(CELLS, min_size=width, max_size=width), max_size=6))
SOUND_WORKBOOK = as_workbook([["x", "y"], [1.5, 0], [2.5, 1]])
ANY_BYTES = st.one_of(
    st.binary(max_size=200),
    st.lists(PIECES, max_size=40).map(lambda pieces: "".join(pieces).encode()),
    st.tuples(st.sampled_from(["", "x,y\n", "x,y,n\n", "lower,upper,y\n"]), GRIDS).map(
        lambda parts: (parts[0] + "\n".join(map(",".join, parts[1]))).encode()
    ),
    st.tuples(st.sampled_from([b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\xff\xfe"]), st.binary(max_size=60)).map(b"".join),
    st.tuples(st.integers(0, len(SOUND_WORKBOOK)), st.binary(min_size=1, max_size=4)).map(
        lambda damage: SOUND_WORKBOOK[: damage[0]] + damage[1] + SOUND_WORKBOOK[damage[0] + len(damage[1]) :]
    ),
)


@pytest.mark.parametrize(
    "columns",
    [{}, {"load": "x"}, {"load": "x", "outcome": "y", "drop_missing": True}, {"lower": "lower", "upper": "upper"}],
    ids=str,
)
@seeded
@given(ANY_BYTES)
def test_any_bytes_give_a_table_or_an_input_error(columns, content):
    with contextlib.suppress(br.InputError):
        data = br.read(io.BytesIO(content), **columns)
        assert (data.lower <= data.upper).all()
        assert (data.count > 0).all()
        assert ((data.lower > -INF) | (data.upper < INF)).all()
