"""Every public name is documented, with each of its parameters, and its examples run as they are printed."""

import doctest
import inspect
import re
from functools import cached_property

import pandas as pd
import pytest
from matplotlib import pyplot

import bayesrisk as br


def public_objects():
    """By name, the functions, the classes, and the classes' own methods and properties."""
    found = {name: getattr(br, name) for name in br.__all__}
    found |= {f"datasets.{name}": getattr(br.datasets, name) for name in br.datasets.__all__}
    for name, owner in list(found.items()):
        for member in dir(owner) if inspect.isclass(owner) else []:
            value = inspect.getattr_static(owner, member)
            is_own = inspect.isfunction(value) and value.__module__.startswith("bayesrisk")
            if not member.startswith("_") and (is_own or isinstance(value, property | cached_property)):
                found[f"{name}.{member}"] = value
    return found


PUBLIC = public_objects()
FUNCTIONS = [name for name, value in PUBLIC.items() if inspect.isfunction(value)]
WITH_EXAMPLES = [name for name, value in PUBLIC.items() if ">>>" in (value.__doc__ or "")]


def section(name, title):
    """The text under one heading of a NumPy-style docstring."""
    pieces = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.getdoc(PUBLIC[name]), flags=re.MULTILINE)
    return dict(zip(pieces[1::2], pieces[2::2], strict=True)).get(title, "")


def test_everything_public_has_a_docstring():
    assert [name for name, value in PUBLIC.items() if not value.__doc__] == []


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_parameter_and_the_result_are_described(name):
    entries = re.findall(r"^\**(\w[\w, ]*?)(?: : .*)?\n {4}\S", section(name, "Parameters"), flags=re.MULTILINE)
    described = [each.strip() for entry in entries for each in entry.split(",")]
    assert sorted(described) == sorted(set(inspect.signature(PUBLIC[name]).parameters) - {"self"})
    assert section(name, "Returns")


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_the_examples(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = doctest.DocTestParser().get_doctest(inspect.getdoc(PUBLIC[name]), {"br": br, "pd": pd}, name, None, 0)
    with pd.option_context("display.width", 120, "display.max_columns", 20):
        outcome = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(examples)
    pyplot.close("all")
    assert outcome.attempted
    assert not outcome.failed
