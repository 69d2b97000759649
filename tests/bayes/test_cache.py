"""Machine code on disk: later runs find it, and no state of the cache changes an answer."""

import os
import subprocess
import sys

import pymc as pm
import pytest
from support import ROOT, tiny

import bayesrisk as br
from bayesrisk.bayes import caches
from bayesrisk.bayes.blueprint import Blueprint

SMALL_GRAPH = """
import numpy as np
from bayesrisk.bayes.caches import signpost_of
from bayesrisk.bayes.sampling.density import DensityGraph, Piece
from bayesrisk.bayes.sampling.native import NativeCode

signpost = signpost_of("a small graph")
code = stored = NativeCode.stored(signpost)
if not stored:
    from bayesrisk.bayes.stack import pt

    a = pt.dscalar()
    code = NativeCode.compiled(DensityGraph(-a * a, [Piece(a, 1)], [], [Piece(a + 1, 1)]), signpost)
print("stored" if stored else "compiled", code.bind([], 1, np.zeros(1), None).at(np.array([[3.0]])).values[0])
"""


def start(script, **environment):
    command = [sys.executable, "-c", script]
    return subprocess.Popen(
        command, env=os.environ | environment, stdout=subprocess.PIPE, text=True, cwd=ROOT / "tests"
    )


def printed(run):
    return run.communicate()[0].strip()


@pytest.mark.slow
def test_two_runs_at_once_a_damaged_cache_and_an_unusable_one(tmp_path):
    cache = {"PYTENSOR_FLAGS": f"base_compiledir={tmp_path / 'cache'}"}
    at_once = [start(SMALL_GRAPH, **cache), start(SMALL_GRAPH, **cache)]
    assert [printed(run).split()[1] for run in at_once] == ["-9.0", "-9.0"]

    kernels = list((tmp_path / "cache").rglob("*.nb[ic]"))
    assert kernels
    for path in kernels:
        path.write_bytes(path.read_bytes()[:50])
    (tmp_path / "file").touch()  # no folder can be made under a file, even by root
    unusable = {
        "PYTENSOR_FLAGS": f"base_compiledir={tmp_path / 'file' / 'x'}",
        "XDG_CACHE_HOME": str(tmp_path / "file"),
    }
    at_once = [start(SMALL_GRAPH, **cache), start(SMALL_GRAPH, **unusable)]
    assert [printed(run) for run in at_once] == ["compiled -9.0"] * 2


def test_a_later_run_gives_the_same_draws_without_pymc(tiny_fit):
    expected = tiny_fit.idata["posterior"]["shape"].to_numpy().mean()
    script = (
        "import sys, support, bayesrisk as br; draws = br.fit(support.tiny(), seed=1)._subject.posterior.named;"
        "print(draws['shape'].mean(), 'pymc' in sys.modules, 'arviz' in sys.modules)"
    )
    mean, *imported = printed(start(script)).split()
    assert float(mean) == pytest.approx(expected, rel=1e-9)
    assert imported == ["False", "False"]


def description(**options):
    analysis = br.fit(tiny(), **options)._subject
    return Blueprint.of(analysis.model, analysis.priors, 0).description


def test_each_graph_has_a_signpost_of_its_own(monkeypatch):
    others = [{}, {"family": "normal"}, {"family": "gamma"}, {"covariates": "age"}, {"prior": {"shape": (2, 5)}}]
    signposts = {caches.signpost_of(description(**options)) for options in others}
    assert len(signposts) == len(others)
    assert caches.signpost_of(description(family="lognormal")) in signposts
    monkeypatch.setattr(caches, "_own_source", lambda: "of another release")
    assert caches.signpost_of(description()) not in signposts


def test_a_source_that_was_edited_after_its_import_gets_none(monkeypatch):
    monkeypatch.setattr(caches, "IMPORTED_AT", 0.0)
    assert caches.signpost_of(description()) is None


def test_a_users_own_distribution_is_never_looked_up():
    assert description(prior={"shape": pm.Gamma.dist(4, 1)}) is None
