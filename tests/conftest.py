import gc
import json
import os
import shutil
from types import SimpleNamespace

import matplotlib
import pytest
from support import tiny

import bayesrisk as br
from bayesrisk.cli.app import main

matplotlib.use("Agg")
gc.set_threshold(100_000)  # as the command does; compiling makes many objects that live on
if "PYTEST_XDIST_WORKER" in os.environ:  # the cores are busy already; a test of workers states their number
    os.environ["LOKY_MAX_CPU_COUNT"] = "1"

CHROMIUM = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")


@pytest.fixture(scope="session")
def tiny_fit():
    return br.fit(tiny(), seed=1)


@pytest.fixture(scope="session")
def motorette_fit():
    return br.fit(br.datasets.motorettes(), covariates="temp", at={"temp": 130}, seed=1)


@pytest.fixture
def command(capsys, monkeypatch, tmp_path):
    """Runs the command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("BAYESRISK_DEBUG", "1")

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        parsed = json.loads(out, parse_constant=pytest.fail) if "--json" in arguments and out else None
        return SimpleNamespace(status=stop.value.code, out=out, err=err, json=parsed)

    return run


@pytest.fixture(scope="module")
def browser():
    if not CHROMIUM:
        pytest.skip("Chromium is not on PATH")
    from playwright.sync_api import sync_playwright

    quiet = [
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--disable-quic",
    ]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=quiet)
