"""Machine code on disk: later runs find it, and no state of the cache changes an answer."""

import os
import subprocess
import sys

import pymc as pm
import pytest
from support import ROOT, tiny

import bayesrisk as br
from bayesrisk.bayes import caches
from bayesrisk.bayes.blueprint import Blueprint, model_data
from bayesrisk.bayes.sampling.graph import density_graph
from bayesrisk.bayes.stack import fusing_for_numba, pytensor

SMALL_GRAPH = """
import numpy as np
from bayesrisk.bayes.caches import signpost_of
from bayesrisk.bayes.sampling.density import DensityGraph, Sizes
from bayesrisk.bayes.sampling.native import NativeCode

signpost = signpost_of("a small graph")
code = stored = NativeCode.stored(signpost)
if not stored:
    from bayesrisk.bayes.stack import pt

    a = pt.dscalar()
    code = NativeCode.compiled(DensityGraph(-a * a, [a], [], [a + 1]), signpost)
density = code.bind([], Sizes(1, [1], 1), np.zeros(1), None)
print("stored" if stored else "compiled", density.at(np.array([[3.0]])).values[0])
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


def test_code_that_two_runs_wrote_is_kept(tmp_path):
    for content in (b"of the first run", b"of the second"):
        (tmp_path / "density.nbc").write_bytes(content)
        caches.seal(tmp_path)
    caches.discard_damaged(tmp_path)
    assert (tmp_path / "density.nbc").read_bytes() == b"of the second"


@pytest.mark.slow
def test_a_zeroed_block_of_machine_code_is_compiled_again(tmp_path):
    cache = {"PYTENSOR_FLAGS": f"base_compiledir={tmp_path}"}
    assert [printed(start(SMALL_GRAPH, **cache)) for _ in range(2)] == ["compiled -9.0", "stored -9.0"]
    (path,) = (tmp_path / "bayesrisk").rglob("*density*.nbc")
    content = path.read_bytes()
    path.write_bytes(content[:1000] + bytes(4096) + content[5096:])
    assert [printed(start(SMALL_GRAPH, **cache)) for _ in range(2)] == ["compiled -9.0", "stored -9.0"]


def test_the_cache_is_where_pytensor_puts_it(tmp_path, monkeypatch):
    (tmp_path / "rc").write_text(f"[global]\nbase_compiledir = {tmp_path / 'from-file'}\n")
    monkeypatch.setenv("PYTENSORRC", str(tmp_path / "rc"))
    monkeypatch.setenv("PYTENSOR_FLAGS", f"compiledir={tmp_path / 'only-c'}")
    assert caches.pytensor_cache() == tmp_path / "from-file"
    monkeypatch.setenv("PYTENSOR_FLAGS", f"cxx=,{caches.cache_flag(tmp_path / 'a,b')}")
    assert caches.pytensor_cache() == tmp_path / "a,b"


@pytest.mark.slow
def test_single_precision_and_no_c_compiler_change_nothing(tiny_fit, tmp_path):
    script = "import support, bayesrisk as br; print(br.fit(support.tiny()).load_at(0.5, bands='posterior').lower[0])"
    environment = os.environ | {"PYTENSOR_FLAGS": f"floatX=float32,base_compiledir={tmp_path}", "PATH": ""}
    run = subprocess.run(
        [sys.executable, "-c", script], env=environment, capture_output=True, text=True, cwd=ROOT / "tests"
    )
    assert run.stderr == ""
    assert float(run.stdout) == pytest.approx(tiny_fit.load_at(0.5, bands="posterior").lower[0], rel=1e-6)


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
    others = [{}, {"family": "normal"}, {"family": "gamma"}, {"covariates": "age"}, {"prior": {"median": (2, 5)}}]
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


# The first rename of ArviZ's daily stamp finds that another run has just made it.
RIVAL_RUN = """
from pathlib import Path

replace = Path.replace

def after_a_rival(path, target):
    Path.replace = replace
    replace(path, target)
    return replace(path, target)

Path.replace = after_a_rival
from bayesrisk.bayes.stack import pm
print(pm.__name__)
"""


@pytest.mark.slow
def test_the_days_first_two_runs_may_start_at_once(tmp_path):
    assert printed(start(RIVAL_RUN, XDG_CACHE_HOME=str(tmp_path))) == "pymc"


@pytest.mark.slow
def test_a_graph_whose_fusions_pytensor_plans_in_the_wrong_order_is_compiled_quietly(caplog):
    data = br.datasets.motorettes()
    analysis = br.fit(data, covariates="temp", prior_from=br.fit(data, covariates="temp"))._subject
    parts = analysis.model, analysis.priors, 0
    with fusing_for_numba(), pytensor.config.change_flags(on_opt_error="raise"):
        density_graph(Blueprint.of(*parts), model_data(*parts)).compile()
    assert [record.message for record in caplog.records if record.levelname == "ERROR"] == []
