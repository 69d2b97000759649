"""A full disk, and a run that was killed."""

import errno
import os
import socket
import subprocess
import sys
from pathlib import Path

import pytest

import bayesrisk as br
from bayesrisk.output.atomic import staging, write_whole


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no device that is always full")
def test_a_full_disk_under_standard_output_is_not_our_fault(tmp_path):
    br.datasets.simulated_femurs().to_csv(tmp_path / "t.csv", index=False)
    command = [sys.executable, "-m", "bayesrisk", "fit", "t.csv", "--load", "force_kN", "--outcome", "fracture"]
    with Path("/dev/full").open("w") as full:
        run = subprocess.run([*command, "--no-bayes"], stdout=full, stderr=subprocess.PIPE, text=True, cwd=tmp_path)
    assert (run.returncode, run.stderr) == (
        2,
        "Error: Cannot write the output: No space left on device. Free some space.\n",
    )


def test_a_full_disk_names_the_file_that_was_asked_for(tmp_path, monkeypatch):
    def fail(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(br.InputError) as error, staging(tmp_path) as new:
        write_whole(new / "loads.csv", "load")
    assert f"Cannot write {tmp_path / 'loads.csv'}:" in str(error.value)
    assert not list(tmp_path.iterdir())


def test_the_next_run_removes_what_a_killed_one_left(tmp_path):
    dead = subprocess.Popen([sys.executable, "-c", ""])
    dead.wait()
    for name, process in ((".dead.part", dead.pid), (".alive.part", os.getpid()), (".holds.part", dead.pid)):
        (tmp_path / name / "old").mkdir(parents=True)
        (tmp_path / name / "owner").write_text(f"{socket.gethostname()} {process}")
    (tmp_path / ".holds.part" / "old" / "fit.nc").touch()
    with staging(tmp_path):
        pass
    assert sorted(path.name for path in tmp_path.iterdir()) == [".alive.part", ".holds.part"]
