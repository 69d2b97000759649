"""The examples, and the code in the README and the tutorial, run as they are printed."""

import re
import runpy
import shlex
from pathlib import Path

import pytest
from support import ROOT

import bayesrisk as br
from bayesrisk.cli.app import app

EXAMPLES = {
    "extend_the_model": "The mean risk in service",
    "head_injury_studies": "mertz-weber",
    "leg_injuries": "ais ≥ 3",
    "mixed_rows": "cheng-iles",
    "motorettes": "0.5242",
    "tiny_series": "Test next at",
}


def page(name):
    return (ROOT / name).read_text(encoding="utf-8")


@pytest.mark.parametrize("script", sorted((ROOT / "examples").glob("*.py")), ids=lambda path: path.stem)
def test_example(script, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(script))
    assert EXAMPLES[script.stem] in capsys.readouterr().out


@pytest.mark.parametrize("name", ["README.md", "docs/tutorial.md"])
def test_the_code_of_a_page(name, command):
    names, blocks = {}, re.findall(r"```(\w+)\n(.*?)```", page(name), re.DOTALL)
    br.datasets.simulated_femurs().to_csv("tests.csv", index=False)
    for language, code in blocks:
        if language == "csv":
            Path(re.search(r"as `(\S+)`:\s+```csv\n" + re.escape(code), page(name))[1]).write_text(code)
        elif language == "python":
            exec(code, names)
        for line in re.findall(r"^bayesrisk (.*)", code.replace("\\\n", " "), re.MULTILINE) if language == "sh" else []:
            run = command(*shlex.split(line, comments=True))
            assert run.status == (0 if " --" in line or line == "demo" else 2), run.err
    assert isinstance(names["fit"], br.Fit)


def test_the_reference_pages_name_everything():
    from typer.main import get_command

    flags = {flag for each in get_command(app).commands.values() for option in each.params for flag in option.opts}
    assert [
        flag for flag in flags if flag.startswith("--") and not re.search(rf"{flag}[` ]", page("docs/command-line.md"))
    ] == []
    assert [name for name in br.__all__ if f"::: bayesrisk.{name}\n" not in page("docs/api.md")] == []
    assert [
        name for name in dir(br.Fit) if not name.startswith("_") and not re.search(rf"`{name}\b", page("docs/api.md"))
    ] == []
    source = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "bayesrisk").rglob("*.py"))
    assert [
        code for code in re.findall(r'Notice\(\s*"([\w-]+)"', source) if f"`{code}`" not in page("docs/warnings.md")
    ] == []
