"""What differs on Windows, by mocks and by its encoding. Nothing here has run on Windows itself."""

import errno
import io
import os
import subprocess
import sys
import tempfile
from pathlib import Path, PureWindowsPath

import numpy as np
import pandas as pd
import pytest
from support import classical, tiny, yes_no

import bayesrisk as br
from bayesrisk.bayes import caches

FIT = ["fit", "legs.csv", "--load", "rdi", "--severity", "ais", "--count", "drivers", "--no-bayes", "--bands", "wald"]


def test_printing_to_a_redirected_console(monkeypatch):
    fit = classical(br.read(br.datasets.leg_injury(), load="rdi", severity="ais", at_least=2, count="drivers"))
    assert "≥" in repr(fit)
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), encoding="cp1252"))
    print(fit, flush=True)
    assert b">= 2" in sys.stdout.buffer.getvalue()


def test_the_command_on_a_redirected_console(tmp_path):
    br.datasets.leg_injury().rename(columns={"rdi": "力"}).to_csv(tmp_path / "legs.csv", index=False)
    arguments = [sys.executable, "-m", "bayesrisk", *(word.replace("rdi", "力") for word in FIT), "--at-least", "1,2"]
    run = subprocess.run(
        arguments, cwd=tmp_path, env=os.environ | {"PYTHONIOENCODING": "cp1252"}, capture_output=True, check=True
    )
    assert b"ais >=" in run.stdout
    assert rb"\u529b" in run.stdout
    assert b"?" not in run.stdout + run.stderr


def test_a_csv_file_has_a_byte_order_mark_only_where_excel_needs_one(command, tmp_path):
    pd.DataFrame({"load": [2, 3, 4, 5], "y": [0, 1, 0, 1], "id": ["Größe", "b", "c", "d"]}).to_csv("t.csv", index=False)
    command("fit", "t.csv", "--load", "load", "--outcome", "y", "--label", "id", "--no-bayes", "--out", "out")
    assert (tmp_path / "out" / "influence.csv").read_bytes().startswith(b"\xef\xbb\xbfrow,")
    assert (tmp_path / "out" / "loads.csv").read_bytes().startswith(b"risk,")


@pytest.fixture
def earlier(command, tmp_path):
    """A folder with an earlier run's results and a file of the user's; and a function that lists what it holds."""
    br.datasets.leg_injury().to_csv("legs.csv", index=False)
    command(*FIT, "--at-least", "2", "--max-refits", "0", "--out", "out")
    (tmp_path / "out" / "notes.txt").write_text("mine")
    return lambda: {path.name: path.is_file() and path.read_bytes() for path in (tmp_path / "out").iterdir()}


def test_a_failed_run_leaves_the_whole_earlier_folder(command, earlier, monkeypatch):
    before, replace = earlier(), Path.replace

    def open_in_excel(source, target):
        if Path("out/curve.xlsx") in (source, Path(target)):
            raise PermissionError(errno.EACCES, "The file is being used by another process")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", open_in_excel)
    run = command(*FIT, "--at-least", "3", "--max-refits", "0", "--out", "out")
    assert run.status == 2
    assert "curve.xlsx" in run.err
    assert "close it" in run.err
    assert "space" not in run.err
    assert earlier() == before

    def interrupt(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr("bayesrisk.output.figures.files.image_of", interrupt)
    assert command(*FIT, "--at-least", "3", "--out", "out").status == 130
    assert earlier() == before


def test_a_new_run_leaves_nothing_of_the_earlier_one(command, earlier):
    assert {"curve.xlsx", "likelihood.png"} <= earlier().keys()
    assert command(*FIT, "--at-least", "9", "--out", "out").status == 0  # nobody is injured, so there is no curve
    assert {"curve.xlsx", "likelihood.png"}.isdisjoint(earlier())
    assert earlier()["notes.txt"] == b"mine"


def test_a_folder_that_denies_writing_is_found_out_without_tempfile(command, tmp_path, monkeypatch):
    def denied(path, **options):
        raise PermissionError(errno.EACCES, "Access is denied")

    monkeypatch.setattr(tempfile, "TemporaryFile", pytest.fail)
    monkeypatch.setattr(Path, "touch", denied)
    run = command("demo", "--out", "out")
    assert (run.status, run.out) == (2, "")
    assert "Cannot write out" in run.err

    monkeypatch.setenv("PYTENSOR_FLAGS", f"floatX=float64,base_compiledir={tmp_path}")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    caches.ensure_caches()
    assert os.environ["PYTENSOR_FLAGS"].startswith("floatX=float64,base_compiledir=")
    assert caches.pytensor_cache().name.startswith("bayesrisk-")


def test_pytensors_cache_on_windows(monkeypatch, tmp_path):
    from pytensor.configparser import parse_config_string

    flag = caches.cache_flag(PureWindowsPath(r"C:\Users\A, B\AppData\Local\Temp\x"))
    assert parse_config_string(flag) == {"base_compiledir": "C:/Users/A, B/AppData/Local/Temp/x"}
    monkeypatch.delenv("PYTENSOR_FLAGS", raising=False)
    monkeypatch.setenv("LOCALAPPDATA", str(tmp_path))
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        found = caches.pytensor_cache()
    assert found == tmp_path / "PyTensor"


@pytest.mark.parametrize("fit", [classical(tiny(), "normal"), classical(yes_no([2, 3, 4, 5], [0, 1, 0, 1]))])
def test_an_ls_dyna_curve_ends_flat_on_both_sides(fit, tmp_path):
    lines = fit.export(tmp_path / "curve.k", loads=[4, 5, 6]).read_text().split("*DEFINE_CURVE")[1].splitlines()
    loads, risks = np.array([line.split() for line in lines if len(line) == 40 and line[0] == " "], dtype=float).T
    assert loads.tolist() == [2, 4, 5, 6, 8]
    assert risks[0] == risks[1] < risks[2] < risks[3] == risks[4]
