"""What the wrappers in api/ owe to their users, whatever the statistics beneath."""

import json
import pickle
import subprocess
import sys

import pytest
from support import classical, tiny

import bayesrisk as br
from bayesrisk.model.methods import Band

RESULTS = {
    "fit": lambda: classical(tiny()),
    "comparison": lambda: br.compare(tiny(), "weibull,normal", bayes=False),
    "severities": lambda: br.severities(
        br.datasets.leg_injury(), load="rdi", severity="ais", count="drivers", at_least=[2, 3], bayes=False
    ),
    "simulation": lambda: br.simulate({"shape": 4, "scale": 5}, loads="3..6", specimens=10, series=3),
}


@pytest.mark.parametrize("kind", RESULTS)
def test_a_result_is_plain_picklable_and_frozen(kind):
    result = RESULTS[kind]()
    document = result.to_dict()
    assert repr(document) == repr(json.loads(json.dumps(document)))  # an enum or a NumPy number would show
    repr(result)
    assert pickle.loads(pickle.dumps(result)).to_dict() == document
    with pytest.raises(AttributeError, match="cannot be changed"):
        result.note = "changed"


def test_a_result_still_pickles_after_its_parts_were_looked_at():
    fit, comparison = RESULTS["fit"](), RESULTS["comparison"]()
    assert (list(fit.modes), list(comparison.fits)) == ([], ["weibull", "normal"])
    assert pickle.loads(pickle.dumps(fit)).mle == fit.mle
    assert list(pickle.loads(pickle.dumps(comparison)).fits) == ["weibull", "normal"]


def test_tables_name_their_methods_in_plain_text(tiny_fit):
    for table in (tiny_fit.load_at(), tiny_fit.density_at(5), tiny_fit.safe_load(0.1)):
        assert {type(method) for method in table["method"]} == {str}


def test_loo_mirrors_the_json(tiny_fit):
    assert isinstance(tiny_fit.loo, br.Record)
    assert dict(tiny_fit.loo) == tiny_fit.to_dict()["loo"]
    assert tiny_fit.loo.refitted == sum("refitted" in flags for flags in tiny_fit.influence()["flags"])


@pytest.mark.parametrize("band", [band.value for band in Band])
def test_every_band_can_be_asked_for(tiny_fit, band):
    assert tiny_fit.load_at(0.5, bands=band)["method"].tolist() == [band]


@pytest.mark.parametrize(
    ("code", "spared"),
    [
        ("import bayesrisk", "numpy"),
        ("import bayesrisk.cli.app", "numpy"),
        ("import bayesrisk as br; br.fit(br.datasets.motorettes(), bayes=False).mle", "pymc matplotlib jinja2 rich"),
        ("import bayesrisk as br; repr(br.fit(br.datasets.motorettes(), bayes=False))", "pymc matplotlib"),
        ("import bayesrisk.api.bridge", "pymc matplotlib"),
    ],
)
def test_costly_libraries_are_imported_only_on_need(code, spared):
    run = subprocess.run(
        [sys.executable, "-c", f"{code}; import sys; print(*sys.modules)"], capture_output=True, text=True, check=True
    )
    assert set(spared.split()) & set(run.stdout.split()) == set()
