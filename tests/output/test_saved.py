import errno
import json
import os
from dataclasses import replace
from pathlib import Path

import arviz_stats
import numpy as np
import pandas as pd
import pytest
import xarray
from support import TINY_LOWER, TINY_UPPER, bounds, classical, slow, tiny, yes_no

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
    monkeypatch.delattr(sampler.Sampler, "chains")
    fit = br.open_fit(path)
    assert fit.to_dict() == motorette_fit.to_dict()
    assert repr(fit) == repr(motorette_fit)
    pd.testing.assert_frame_equal(fit.influence(0.1), motorette_fit.influence(0.1))
    pd.testing.assert_frame_equal(fit.risk_at(5000, at={"temp": 160}), motorette_fit.risk_at(5000, at={"temp": 160}))
    assert br.open_fit(fit.save(path)).to_dict() == motorette_fit.to_dict()
    assert fit.report(tmp_path / "again.html").stat().st_size > 0
    monkeypatch.undo()  # the other families' draws are not saved, only their averaged limits
    assert_holds(computed_anew(fit), motorette_fit.to_dict())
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
        assert reopened.to_dict() == computed_anew(reopened) == fit.to_dict()
        pd.testing.assert_frame_equal(reopened.influence(), fit.influence())


def computed_anew(fit):
    """The result from the restored rows, priors and draws, not the JSON that the file also holds."""
    return br.Fit(replace(fit._subject, saved_result=None)).to_dict()


def assert_holds(found, expected, path=""):
    """Every number of `expected` is in `found` too."""
    if isinstance(expected, dict):
        for key, value in expected.items():
            assert_holds(found[key], value, f"{path}/{key}")
    elif isinstance(expected, list):
        assert len(found) == len(expected), path
        for at, (own, value) in enumerate(zip(found, expected, strict=True)):
            assert_holds(own, value, f"{path}/{at}")
    elif isinstance(expected, float):
        assert found == pytest.approx(expected, rel=1e-6, abs=1e-9), path
    else:
        assert found == expected, path


def settle_ties(fit, found, saved):
    """An average repeats draws under unequal weights, and the order in which equal values are sorted depends on the
    processor. So its parameters' quantiles are the saved ones if no draw lies between the two.
    """
    for name, draws in fit._subject.posterior.curves.named.items():
        own, expected = (each["posterior"]["parameters"].get(name) for each in (found, saved))
        for key in ("estimate", "lower", "upper") if expected else ():
            low, high = sorted([own[key], expected[key]])
            assert not np.any((draws > low + 1e-12) & (draws < high - 1e-12)), (name, key)
            own[key] = expected[key]


# The refits of these compile a graph of their own.
OWN_GRAPH = ("format-1", "format-2", "format-2-earlier", "format-5", "format-5-ceiling", "format-5-modes")


@pytest.mark.parametrize(
    "name", [slow(path.stem) if path.stem in OWN_GRAPH else path.stem for path in sorted(FORMATS.glob("format-*.nc"))]
)
def test_every_released_format_opens_and_gives_the_posterior_that_it_gave(name, tmp_path):
    """These files were written by the release that defined their format, and must never be replaced."""
    fit, saved = br.open_fit(FORMATS / f"{name}.nc"), json.loads((FORMATS / f"{name}.json").read_text())
    assert fit.to_dict() == saved
    for prior in (saved["posterior"] or {}).get("priors", {}).values():
        if prior["source"] == "earlier study":  # its range is sampled anew
            del prior["lower"], prior["upper"]
    for each in (fit, br.open_fit(fit.save(tmp_path / "again.nc"))):
        found = computed_anew(each)
        if name.endswith("average"):
            settle_ties(each, found, saved)
        for key in ("data", "reading", "at", "mle", "posterior", "loads"):
            assert_holds(found[key], saved[key], key)
        for column in ("empirical", "loo_shift", "elpd"):
            np.testing.assert_allclose(
                each.influence()[column], pd.DataFrame(saved["influence"])[column].astype(float), atol=1e-3
            )
        assert "Parameters" in each.details()


@pytest.mark.parametrize("name", sorted(path.stem for path in FORMATS.glob("joint-*.nc")))
def test_every_released_joint_model_opens_and_gives_the_limits_that_it_gave(name):
    """These files must never be replaced either."""
    study, saved = br.open_fit(FORMATS / f"{name}.nc"), json.loads((FORMATS / f"{name}.json").read_text())
    for fit, own in zip(study.fits.values(), saved["severities"], strict=True):
        assert {"at_least": own["at_least"], **fit.to_dict()} == own
        columns = ["estimate", "lower", "upper"]
        np.testing.assert_allclose(fit.load_at()[columns], pd.DataFrame(own["loads"])[columns].astype(float), rtol=1e-6)


def test_the_priors_of_format_1_are_those_that_were_sampled():
    from bayesrisk.bayes.stack import without_c

    fit = br.open_fit(FORMATS / "format-1.nc")
    model, draw = fit.model, fit.idata["posterior"].isel(chain=0, draw=3)
    point = {rv.name: draw[rv.name].to_numpy() for rv in model.free_RVs}
    with without_c():
        intercept, sigma = model.compile_fn(
            [model["intercept"], model["sigma"]], inputs=model.free_RVs, mode="FAST_COMPILE", on_unused_input="ignore"
        )(point)
    assert (intercept, sigma) == pytest.approx((float(draw["intercept"]), float(draw["sigma"])), rel=1e-9)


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
