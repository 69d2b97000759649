"""Commands on the third-party reference tables, against the answers of R and others."""

import json
import re
import shlex

import pytest
from support import REFERENCE, needs_reference, slow


def cases_in(name):
    return json.loads((REFERENCE / name).read_text()) if REFERENCE.is_dir() else []


FURTHER = [*cases_in("cases-answer.json"), *cases_in("cases-studies.json")]
CASES = [*cases_in("cases.json"), *(each for each in FURTHER if "--no-bayes" in each["args"])] or [{"name": "absent"}]


@needs_reference
@pytest.mark.parametrize(
    "case",
    [each if "--no-bayes" in each.get("args", "") else slow(each) for each in CASES],
    ids=lambda case: case["name"],
)
def test_reference_case(command, monkeypatch, case):
    monkeypatch.chdir(REFERENCE)
    run = command(
        case.get("command", "fit"),
        *shlex.split(case["args"]),
        *([] if "--seed" in case["args"] else ["--seed", "1"]),
        "--json",
    )
    assert run.status == (2 if "refuse" in case else 0), run.err
    assert all(word in run.err for word in case.get("refuse", []))
    given = {each["code"] for each in (run.json or {}).get("warnings", [])}
    assert given >= set(case.get("warns", []))
    assert given.isdisjoint(case.get("quiet", []))
    for path, expected in case.get("expect", {}).items():
        value = run.json
        for step in path.split("/"):
            if isinstance(value, list):
                [value] = [
                    line for line in value if all(str(line[k]) == v for k, v in re.findall(r"(\w+)=([^,]+)", step))
                ]
            else:
                value = value[step]
        if isinstance(expected, list):
            expected = pytest.approx(expected[0], abs=expected[1])
        elif not isinstance(expected, str):
            expected = pytest.approx(expected, rel=1e-4)
        assert value == expected, path
