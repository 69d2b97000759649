"""The work behind the page, without a browser. The tables are made up."""

import threading
from functools import partial

import pytest
from web.tab import TABLE, WITH_AGE

import bayesrisk as br
from bayesrisk.api import bridge
from bayesrisk.bayes.sampling import compiled
from bayesrisk.output import fragments
from bayesrisk.output.figures import curve
from bayesrisk.web.jobs import Jobs
from bayesrisk.web.results import Results, warm_up
from bayesrisk.web.settings import Settings
from bayesrisk.web.uploads import Upload


def test_a_job_that_is_cancelled_while_another_draws_does_not_draw(monkeypatch):
    jobs, drawn = Jobs(), []
    monkeypatch.setattr(fragments, "draw_curves", lambda *figure: drawn.append(figure))
    upload = Upload("tests.csv", TABLE.to_csv(index=False).encode())
    settings = Settings(upload, {"force": "load", "injured": "result"}, "examined", {"no_bayes": True}, "curve")
    with bridge.drawing():
        job = jobs.start(partial(Results().view, settings))
        assert "at" in job.news(seen=1, patience=120)["result"]  # the last news before the figure
        job.cancel()
    assert jobs.wait(seconds=120)
    assert drawn == []


def test_a_job_computes_its_band_while_another_draws(monkeypatch):
    jobs, computed, band_on_grid = Jobs(), threading.Event(), curve.band_on_grid

    def watched(*arguments):
        limits = band_on_grid(*arguments)
        computed.set()
        return limits

    monkeypatch.setattr(curve, "band_on_grid", watched)
    upload = Upload("tests.csv", TABLE.to_csv(index=False).encode())
    settings = Settings(upload, {"force": "load", "injured": "result"}, "examined", {"no_bayes": True}, "curve")
    with bridge.drawing():
        job = jobs.start(partial(Results().view, settings))
        assert computed.wait(timeout=120)
    assert jobs.wait(seconds=120)
    assert job.state == "done"


@pytest.mark.slow
def test_the_first_fits_of_a_visit_find_their_models_compiled(monkeypatch):
    monkeypatch.setattr(compiled, "_CODES", {})
    steps = len(list(warm_up()))
    assert len(compiled._CODES) == steps
    data = br.read(WITH_AGE, load="force", outcome="injured")
    for terms in ({}, {"covariates": "age"}, {"prior": {"shape": (2, 8)}}, {"prior": {"median": (3, 7)}}):
        assert br.fit(data, "weibull", draws=100, **terms).map is not None
    assert len(compiled._CODES) == steps
