import errno
import json
import os
from pathlib import Path

import arviz_stats
import numpy as np
import pandas as pd
import pytest
import xarray
from support import TINY_LOWER, TINY_UPPER, bounds, classical, tiny, yes_no

import bayesrisk as br
from bayesrisk.bayes.sampling import sampler

FORMATS = Path(__file__).parent / "formats"


def rewrite(path, change):
    with xarray.open_datatree(path, engine="h5netcdf") as tree:
        tree = tree.load()
    change(tree)
    tree.to_netcdf(path, engine="h5netcdf")


def test_a_fit_reopens_whole_without_sampling(motorette_fit, tmp_path, monkeypatch):
    path = motorette_fit.save(tmp_path / "fit.nc")
    monkeypatch.delattr(sampler, "sample")
    fit = br.open_fit(path)
    assert fit.to_dict() == motorette_fit.to_dict()
    assert repr(fit) == repr(motorette_fit)
    pd.testing.assert_frame_equal(fit.influence(0.1), motorette_fit.influence(0.1))
    pd.testing.assert_frame_equal(fit.risk_at(5000, at={"temp": 160}), motorette_fit.risk_at(5000, at={"temp": 160}))
    assert br.open_fit(fit.save(path)).to_dict() == motorette_fit.to_dict()
    assert fit.report(tmp_path / "again.html").stat().st_size > 0
    with xarray.open_datatree(path) as tree:
        assert arviz_stats.loo(tree).elpd == pytest.approx(fit.loo.elpd, abs=0.3)


def test_classical_fits_categories_and_what_ifs_reopen(tmp_path):
    data = bounds(TINY_LOWER, TINY_UPPER, lab=[1, 2, 3] * 4, site=list("åb") * 6)
    fits = (
        classical(data, covariates="C(lab) + site", at={"lab": 2}).without(2),
        classical(yes_no([1, 2], [0, 1])),
    )
    for fit in fits:
        reopened = br.open_fit(fit.save(tmp_path / "fit.nc"))
        assert reopened.to_dict() == fit.to_dict()
        pd.testing.assert_frame_equal(reopened.influence(), fit.influence())


def test_format_1_opens():
    """These files were written by the release that defined format 1, and must never be replaced."""
    for name in ("format-1", "format-1-classical"):
        fit, saved = br.open_fit(FORMATS / f"{name}.nc"), json.loads((FORMATS / f"{name}.json").read_text())
        assert fit.to_dict() == saved
        expected, influence = pd.DataFrame(saved["loads"]), pd.DataFrame(saved["influence"])
        np.testing.assert_allclose(
            fit.load_at()[["estimate", "lower", "upper"]], expected[["estimate", "lower", "upper"]], rtol=1e-6
        )
        for column in ("empirical", "loo_shift", "elpd"):
            np.testing.assert_allclose(fit.influence()[column], influence[column].astype(float), atol=1e-3)


def test_damaged_foreign_and_newer_files(tmp_path):
    path = classical(tiny()).save(tmp_path / "fit.nc")
    content = path.read_bytes()
    for broken in (b"", content[:100], content[: len(content) // 2], b"load,outcome\n"):
        (tmp_path / "broken.nc").write_bytes(broken)
        with pytest.raises(br.InputError, match="truncated, damaged"):
            br.open_fit(tmp_path / "broken.nc")
    rewrite(path, lambda tree: tree.attrs.update(bayesrisk_format=99))
    with pytest.raises(br.InputError, match=r"format 99.*Upgrade"):
        br.open_fit(path)
    rewrite(path, lambda tree: tree.attrs.clear())
    with pytest.raises(br.InputError, match="not a saved bayesrisk fit"):
        br.open_fit(path)


def test_opening_runs_no_code(tmp_path):
    path, trace = classical(tiny(), covariates="age").save(tmp_path / "fit.nc"), tmp_path / "ran"

    def tamper(tree):
        content = tree["bayesrisk"].to_dataset()
        settings = json.loads(content["settings"].to_numpy().tobytes())
        settings["specification"]["covariates"] = f"age + I(open({str(trace)!r}, 'w').write('x'))"
        tree["bayesrisk"] = content.drop_vars("settings").assign(
            settings=("text", np.frombuffer(json.dumps(settings).encode(), np.uint8))
        )

    rewrite(path, tamper)
    with pytest.raises(br.InputError, match="not allowed"):
        br.open_fit(path)
    assert not trace.exists()


@pytest.mark.parametrize(
    ("fault", "raised"),
    [
        (OSError(errno.ENOSPC, "No space left on device"), br.InputError),
        (KeyboardInterrupt(), KeyboardInterrupt),
    ],
)
def test_a_failed_write_leaves_the_earlier_file(tmp_path, monkeypatch, fault, raised):
    path = classical(tiny()).save(tmp_path / "fit.nc")
    before = path.read_bytes()

    def fail(_):
        raise fault

    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(raised):
        classical(tiny(), "normal").save(path)
    assert path.read_bytes() == before
    assert list(tmp_path.iterdir()) == [path]
