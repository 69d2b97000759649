"""Each table on the manual's page reads as the lines under its command say."""

import re
import shlex
from pathlib import Path

import pytest
from support import ROOT

PAGE = (ROOT / "docs" / "tables.md").read_text(encoding="utf-8")
FILES = dict(re.findall(r'```csv title="(.*?)"\n(.*?)```', PAGE, re.DOTALL))
RUNS = re.findall(r"^\$ bayesrisk (.*?)\n(.*?)(?=^\$ |^```|^…)", PAGE, re.DOTALL | re.MULTILINE)


def test_each_table_has_a_command():
    assert {shlex.split(line)[1] for line, _ in RUNS} == set(FILES) != set()


@pytest.mark.parametrize(("line", "shown"), RUNS, ids=[line for line, _ in RUNS])
def test_the_commands(command, line, shown):
    words = shlex.split(line)
    Path(words[1]).write_text(FILES[words[1]], encoding="utf-8")
    run = command(*words, "--no-bayes", "--json")
    assert run.status == (0 if len(words) > 2 else 2)
    assert run.err.startswith(shown.strip())
