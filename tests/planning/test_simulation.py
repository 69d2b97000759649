import itertools
import subprocess
import sys
import threading
import time

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import classical, estimates, legs, yes_no

import bayesrisk as br
from bayesrisk import _parallel
from bayesrisk.planning import performance
from bayesrisk.planning.designs import Staircase

TRUTH = {"shape": 4, "scale": 5}


def test_coverage_against_exact_theory():
    """With complete normal data, the Wald limits of the mean cover as a t statistic says."""
    run = br.simulate(
        {"median": 10, "sigma": 2},
        family="normal",
        loads=[99],
        specimens=5,
        exact_share=1,
        risks=0.5,
        bands="wald",
        bayes=False,
        series=2000,
        seed=1,
        jobs=1,
    )
    line = run.table.iloc[0]
    assert line["coverage"] == pytest.approx(
        2 * stats.t.cdf(1.96 * np.sqrt(4 / 5), 4) - 1, abs=3 * line["coverage_error"]
    )
    assert line["bias"] == pytest.approx(0, abs=0.01)
    assert line["width"] == pytest.approx(2 * 1.96 * 2 * np.sqrt(stats.chi2.median(4) / 25) / 10, rel=0.04)


def test_series_without_an_mle_are_counted():
    loads = np.array([3.5, 4.2, 4.9, 5.6])
    risks, expected = stats.weibull_min.cdf(loads, 4, scale=5), 0.0
    for outcomes in itertools.product([0, 1], repeat=4):
        expected += np.prod(np.where(outcomes, risks, 1 - risks)) * (
            classical(yes_no(loads, outcomes)).mle.status == "none"
        )
    run = br.simulate(TRUTH, loads=list(loads), bands="wald", series=600, seed=1, jobs=1)
    table = run.table.set_index("method")
    assert run.g["no_mle"][0] == pytest.approx(expected, abs=0.05)
    np.testing.assert_allclose(table.loc["wald", "answered"], 1 - run.g["no_mle"][0])
    assert (table.loc["posterior", "answered"] == 1).all()
    assert (table["series"] == 600).all()
    assert (table.loc["wald", "grade"] == "unacceptable").all()


def test_how_many_specimens():
    run = br.simulate(TRUTH, loads="2.5..6.5", specimens="4,20,80", bands=[], series=60, seed=1, jobs=1)
    widths = run.table.query("risk == 0.25").set_index("specimens")["width"]
    assert widths[4] > 1 > widths[20] > 0.5 > widths[80]
    assert (
        run.specimens_needed(0.25, "fair"),
        run.specimens_needed(0.25, "good"),
        run.specimens_needed(0.05, "good"),
    ) == (20, 80, None)


def test_the_truth_and_the_design_from_a_fit(motorette_fit, tmp_path):
    fit = classical(legs(2))
    run = br.simulate(from_=fit.save(tmp_path / "fit.nc"), bands="wald", bayes=False, series=200, seed=1, jobs=1)
    assert run.to_dict()["truth"]["parameters"] == pytest.approx(estimates(fit.mle))
    line, wald = run.table.iloc[1], fit.load_at(0.25).iloc[0]
    assert (line["specimens"], line["width"]) == (725, pytest.approx(wald["width"], rel=0.15))
    drawn = br.simulate(motorette_fit, from_posterior=True, bands=[], series=4, draws=200, seed=1, jobs=1)
    assert drawn.series["truth"].nunique() == 12
    assert drawn.table["answered"].min() == 1
    moved = br.simulate(motorette_fit, loads="20000..90000", specimens=10, bands=[], series=2, seed=1)
    assert moved.series["truth"].iloc[2] == pytest.approx(56413, abs=2)


def test_the_staircase_by_hand():
    loads = Staircase(1.0, 0.5, 0.0).loads(np.array([2, 2, 1.9, 0.1, 0.1, 0.1, 9]), None)
    assert loads.tolist() == [1, 1.5, 2, 1.5, 1, 0.5, 0.5]


def test_adaptive_designs_beat_a_badly_placed_range():
    fixed, steered = (
        br.simulate(
            TRUTH, loads="2..20", design=design, specimens=24, risks=0.25, bands=[], series=100, seed=1, jobs=1
        ).table.iloc[0]
        for design in ("fixed", "next-load")
    )
    assert steered["width"] < 0.8 * fixed["width"]
    assert steered["coverage"] >= 0.9


def run_with(**where):
    return br.simulate(TRUTH, loads="2.5..6.5", specimens=12, bands="wald", series=400, seed=1, **where).series


def test_results_do_not_depend_on_the_cores(monkeypatch):
    alone = run_with(jobs=1)
    monkeypatch.setattr(_parallel, "_TRIAL_SECONDS", 0)
    monkeypatch.setattr(_parallel, "_WORTH_WORKERS", 0)
    pd.testing.assert_frame_equal(run_with(jobs=2), alone, check_exact=True)


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker():
    from distributed import Client, LocalCluster

    with (
        LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster,
        Client(cluster) as client,
    ):
        address = cluster.scheduler_address
        options = ["--nthreads", "1", "--host", "127.0.0.1", "--no-nanny", "--no-dashboard"]
        workers = [
            subprocess.Popen(
                [sys.executable, "-m", "distributed.cli.dask_worker", address, *options],
                stderr=subprocess.DEVNULL,
            )
            for _ in range(2)
        ]
        stopped_with = []

        def stop_one():
            for _ in range(6000):
                states = [task.state for task in list(cluster.scheduler.tasks.values())]
                if states.count("memory") >= 20:
                    workers[0].kill()
                    stopped_with.append(len(states) - states.count("memory"))
                    return
                time.sleep(0.01)

        try:
            client.wait_for_workers(2, timeout=120)
            watcher = threading.Thread(target=stop_one)
            watcher.start()
            found = run_with(scheduler=address)
            watcher.join()
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()
    assert stopped_with[0] > 0
    pd.testing.assert_frame_equal(found, run_with(jobs=1), check_exact=True)


def test_ctrl_c_reports_the_finished_series(monkeypatch, command):
    whole, run_series = run_with(jobs=1), performance.run_series

    def interrupted(plan, task):
        if task[1] == 30:
            raise KeyboardInterrupt
        return run_series(plan, task)

    monkeypatch.setattr(performance, "run_series", interrupted)
    with pytest.warns(br.ReliabilityWarning, match="30 of 400"):
        pd.testing.assert_frame_equal(run_with(jobs=1), whole[whole["series"] <= 30])
    run = command("simulate", "--truth", "shape=4", "--truth", "scale=5", "--loads", "3,4,5,6", "--jobs", "1", "--json")
    assert (run.status, run.json["series"], run.json["interrupted"]) == (130, 30, True)


@pytest.mark.parametrize(
    ("options", "pattern"),
    [
        ({"series": 10**7}, "outside the limits"),
        ({"specimens": 10**6}, "--specimens"),
        ({"truth": {"shape": 4}}, "lacks intercept or scale"),
        ({"loads": None}, "--loads"),
        ({"loads": "-1..4"}, "negative"),
        ({"specimens": None}, "how many specimens"),
        ({"design": "stairs"}, "Did you mean 'staircase'"),
        ({"exact_share": 50}, "from 0 to 1"),
    ],
)
def test_refusals(options, pattern):
    with pytest.raises(br.InputError, match=pattern):
        br.simulate(**{"truth": TRUTH, "loads": "2..6", "specimens": 10} | options)
