"""The examples, and the code in the README and the worked examples, run and give what the pages show."""

import re
import runpy
import shlex
from decimal import Decimal
from itertools import zip_longest

import pytest
from support import ROOT, slow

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
WORKED_EXAMPLES = runpy.run_path(str(ROOT / "docs" / "worked_examples.py"))

NUMBER = r"-?\d+(?:\.\d+)?(?:e[+-]\d+)?"
CLASSICAL_LINE = r" wald | profile |specimens|Without |^lnL"
# What may differ between machines and PyMC versions, by more than a rounding or a few per cent.
# It is taken out before the comparison, except for a group named `kept`.
LEFT_TO_CHANCE = [
    r"^Note: The family matters.*(\n(?!Note|Caution).+)*",  # a noisy number meets a limit
    r"^(What follows is for .*\s+)?Row \d+.* matters\s+most:\s+without\s+it,\s+the\s+posterior.*(\n.+)*",  # by chains
    r"^(?P<kept> \d+% +(?!wald|profile)\w+ .*\d) +[a-z]+$",  # a credible band's grade
    r"^(?P<kept> \w+_\w+( +(–|\S+ ± \S+|[-\d.]+)){4}).*",  # a load's elpd
    r"^\* Outside the (tested loads|observed ages)\.",
    r"^(?P<kept> \d+ +sim-\d+ +\w+ at( +\S+){3}).*(\n \d+ +sim-.*)*",  # leave-one-out: its values, flags and order
    r"^(?P<kept> scale( +\d{8}){3}).*",  # the motorettes' posterior at 0 °C, where hardly one digit holds
    r"(?<=Test at )[\d.]+|(?<=chance of injury is )\d+",  # the best next load is a flat optimum
    r"^(?P<kept> posterior( +\S+){4})( +\d+){3}$",  # the tests still needed, by 200 random continuations
    r"(?<=from the MLE by)\s+\S+",  # rounding error
]


def page(name):
    return (ROOT / name).read_text(encoding="utf-8")


SCRIPTS = sorted((ROOT / "examples").glob("*.py"))


@pytest.mark.parametrize(
    "script", [slow(path) if path.stem == "extend_the_model" else path for path in SCRIPTS], ids=lambda path: path.stem
)
def test_example(script, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(script))
    assert EXAMPLES[script.stem] in capsys.readouterr().out


def test_the_code_of_the_readme(command):
    names = {}
    br.datasets.simulated_femurs().to_csv("tests.csv", index=False)
    for language, code in re.findall(r"```(\w+)\n(.*?)```", page("README.md"), re.DOTALL):
        if language == "python":
            exec(code, names)
        elif language == "sh":
            for line in re.findall(r"^bayesrisk (.*)", code, re.MULTILINE):
                run = command(*shlex.split(line, comments=True))
                assert run.status == 0, run.err
    assert isinstance(names["fit"], br.Fit)


def words_of(text):
    """The words of a page's generated output that chance cannot change, each with its line."""
    output = "\n".join(re.findall(r"```text\n(.*?)```", text, re.DOTALL))
    for pattern in LEFT_TO_CHANCE:
        output = re.sub(pattern, lambda found: found.groupdict().get("kept", ""), output, flags=re.MULTILINE)
    return [(word, line) for line in output.splitlines() for word in re.findall(rf"{NUMBER}|[^\W\d]+", line)]


def last_place(number):
    """The unit of a printed number's last digit. Zeros that end a whole number count only as its second digit."""
    value = Decimal(number)
    if "." in number:
        return 10.0 ** value.as_tuple().exponent
    return 10.0 ** max(0, min(value.normalize().as_tuple().exponent, value.adjusted() - 1))


def agree(printed, today, line):
    """Numbers may differ by their rounding; those of a line that holds posterior values also by 5%."""
    if not (re.fullmatch(NUMBER, printed) and re.fullmatch(NUMBER, today)):
        return printed == today
    if re.search(CLASSICAL_LINE, line):
        return float(today) == pytest.approx(float(printed), rel=1e-3)
    rounding = max(last_place(printed), last_place(today))
    return abs(float(today) - float(printed)) <= rounding + 0.05 * abs(float(printed))


def first_difference(printed, today):
    for (old, old_line), (new, new_line) in zip_longest(words_of(printed), words_of(today), fillvalue=("", "")):
        if not agree(old, new, old_line):
            return f"The page has {old!r} in\n{old_line}\nbut the output has {new!r} in\n{new_line}"
    return None


@pytest.mark.slow
@pytest.mark.parametrize("name", WORKED_EXAMPLES["PAGES"])
@pytest.mark.long
def test_a_worked_example_shows_todays_output(name):
    printed = page(f"docs/{name}")
    today = WORKED_EXAMPLES["run_page"](name)
    assert words_of(today.text)
    difference = first_difference(printed, today.text)
    assert difference is None, f"{difference}\nRun `make manual`, and read the page's prose again."
    assert sorted(today.images) == sorted(re.findall(r"\((images/\S+)\)", printed))


@pytest.mark.parametrize(
    ("printed", "today", "is_stale"),
    [
        (" 25%  posterior  3.59  1.46  4.64  fair", " 25%  posterior  3.6*  1.5  4.65  good", False),
        (" 50%  posterior  100000", " 50%  posterior  97000", False),
        (
            " 8  sim-08  uninjured at 4.9  0.068  0.05  0.065  0.58",
            " 8  sim-08  uninjured at 4.9  0.068  0.05  0.06  0.71  pareto-k",
            False,
        ),
        ("Note: The family matters\nhere.\nNote: Few tests.", "Note: Few tests.", False),
        (" 25%  posterior  3.59  1.46  4.64", " 25%  posterior  3.59  1.66  4.64", True),
        (" 50%  posterior  100000", " 50%  posterior  70000", True),
        (" 25%  profile  3.885  fair", " 25%  profile  3.9  fair", True),
        (" 25%  profile  3.885  fair", " 25%  profile  3.885  good", True),
        ("12 specimens (6 injured, 6 uninjured)", "12 specimens (7 injured, 5 uninjured)", True),
        ("Note: Few tests.", "Note: Few tests.\nNote: No MLE.", True),
    ],
)
def test_stale_output_is_told_from_chance(printed, today, is_stale):
    difference = first_difference(f"```text\n{printed}\n```", f"```text\n{today}\n```")
    assert (difference is not None) == is_stale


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
        code
        for code in re.findall(r'(?:Notice|note)\(\s*"([\w-]+)"', source)
        if f"`{code}`" not in page("docs/warnings.md")
    ] == []
