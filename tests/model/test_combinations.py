"""Every pair of a model's parts is refused in words, or else has an MLE, a MAP that equals it, and reopens."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from support import ROOT, slow

import bayesrisk as br
from bayesrisk.bayes.sampling import compiled
from bayesrisk.bayes.sampling.graph import density_graph
from bayesrisk.bayes.sampling.portable import PortableCode
from bayesrisk.bayes.stack import pytensor, without_c
from bayesrisk.classical.estimate import member_estimates
from bayesrisk.model.combinations import REFUSALS, Feature, check, why_not

F = Feature
PARTS = {
    F.GAMMA: {"family": "gamma"},
    F.ONSET: {"family": "weibull3", "min_shape": 1},
    F.MIXTURE: {"family": "weibull+weibull"},
    F.AVERAGE: {"family": "average", "families": "weibull,lognormal"},
    F.COVARIATES: {"covariates": "x"},
    F.SIGMA_COVARIATES: {"sigma_covariates": "x"},
    F.GROUP: {"group": "donor"},
    F.BACKGROUND: {"background": True},
    F.CEILING: {"ceiling": True},
    F.ENTRY: {"entry": "entry"},
    F.MODES: {"mode": "part"},
    F.ORDINAL: {"joint": "ordinal"},
    F.SEQUENTIAL: {"joint": "sequential"},
}
# Two values of one flag are no pair.
PAIRS = [pair for pair in combinations(PARTS, 2) if not PARTS[pair[0]].keys() & PARTS[pair[1]].keys()]


def table_for(pair):
    """Simulated yes/no tests in counted rows, in which each of the two parts shows."""
    rng = np.random.default_rng(0)
    load, x, entry = (each.ravel() for each in np.meshgrid([3, 4, 5, 6, 8, 10, 13, 18], [0, 1], [0, 2.5]))
    size = (60, len(load))
    threshold = 2 * (F.ONSET in pair) + 7 * np.exp(0.2 * x * (F.COVARIATES in pair)) * rng.weibull(3, size)
    if F.MIXTURE in pair:
        threshold = np.where(rng.random(size) < 0.5, 4.5, 12) * rng.weibull(5, size)
    threshold[rng.random(size) < 0.25 * (F.CEILING in pair)] = np.inf
    threshold[rng.random(size) < 0.15 * (F.BACKGROUND in pair)] = 0.0
    grade = 1 * (threshold <= load) + (1.4 * threshold <= load)
    columns = {"load": load, "x": x, "entry": entry, "grade": grade, "donor": rng.integers(4, size=size)}
    columns["part"] = np.where((grade > 0) & (rng.random(size) < 0.5), "a+b", np.array(["", "a", "b"])[grade])
    table = pd.DataFrame({name: np.broadcast_to(values, size).ravel() for name, values in columns.items()})
    table = table[((threshold > entry) | (entry == 0) | (F.ENTRY not in pair)).ravel()]
    used = ["load", "grade", *({"x", "entry", "donor", "part"} & {v for f in pair for v in PARTS[f].values()})]
    return table.groupby(used).size().reset_index(name="n")


def result_of(pair, bayes):
    table, options = table_for(pair), PARTS[pair[0]] | PARTS[pair[1]] | {"bayes": bayes, "bands": "wald"}
    reading = {"load": "load", "severity": "grade", "count": "n", "entry": options.pop("entry", None)}
    if "joint" in options:
        return br.severities(table, at_least=[1, 2], **reading, **options)
    return br.fit(br.read(table, at_least=1, **reading), max_refits=0, **options)


def fit_in(result):
    return result if isinstance(result, br.Fit) else result.fits[2]


def is_refused(pair):
    try:
        check(pair)
    except br.InputError:
        return True
    return False


def named(pair):
    return " with ".join(part.name.lower() for part in pair)


ALLOWED = [pair for pair in PAIRS if not is_refused(pair)]


@pytest.mark.parametrize("pair", [pair for pair in PAIRS if is_refused(pair)], ids=named)
def test_a_pair_that_the_table_names_is_refused_with_a_reason_and_a_remedy(pair):
    with pytest.raises(br.InputError, match=r"does not go with .+: .+\. .+") as refusal:
        result_of(pair, bayes=False)
    assert all(part in str(refusal.value) for part in pair)


@pytest.mark.parametrize("pair", [slow(pair) for pair in ALLOWED], ids=named)
def test_any_other_pair_has_an_mle_and_reopens_the_same(pair, tmp_path):
    result = result_of(pair, bayes=False)
    fit, reopened = fit_in(result), fit_in(br.open_fit(result.save(tmp_path / "fit.nc")))
    assert fit.mle.status != "none"
    assert reopened.to_dict() == fit.to_dict()
    pd.testing.assert_frame_equal(reopened.load_at(0.3), fit.load_at(0.3))


@pytest.fixture
def uncompiled(monkeypatch):
    """PyTensor runs the same graph in Python, which is quicker than compiling it for so few steps."""
    monkeypatch.setattr(compiled, "_CODES", {})
    monkeypatch.setattr(compiled, "_code_of", lambda *arguments: PortableCode(density_graph(*arguments)))
    in_python = pytensor.compile.get_mode("FAST_COMPILE")
    monkeypatch.setattr(pytensor.compile, "get_mode", lambda name: in_python)
    with without_c(), np.errstate(all="ignore"):
        yield


@pytest.mark.parametrize("pair", [slow(pair) for pair in ALLOWED], ids=named)
@pytest.mark.long
def test_in_any_other_pair_pymcs_graph_has_its_mode_at_the_mle(pair, uncompiled):
    """It has the same height there, and Newton's method on it would not move."""
    analysis = fit_in(result_of(pair, bayes=True))._subject
    estimates = member_estimates(analysis.model, analysis.estimate)
    for (model, priors), mle in zip(analysis.priors.with_models(analysis.model), estimates, strict=True):
        code = compiled.Compiled.of(model, priors, len(analysis.setup.groups))
        found = code.likelihood(model.curve.natural(mle.theta), model.curve.affine[0]).at(
            np.zeros((1, model.curve.size))
        )
        assert found.values[0] == pytest.approx(mle.loglik, rel=1e-9)
        assert np.abs(mle.covariance @ found.gradients[0]).max() < 1e-6


def test_the_manual_has_every_line_of_the_table():
    page = (ROOT / "docs" / "combinations.md").read_text(encoding="utf-8")
    lines = [line for line in page.splitlines() if line.startswith("|")][2:]
    assert len(lines) == len(REFUSALS)
    for line, refusal in zip(lines, REFUSALS, strict=True):
        assert all(words in line for words in (refusal.feature, *refusal.others, refusal.reason, refusal.remedy))


def test_a_reason_is_given_whichever_of_a_pair_is_the_further_one():
    assert "two-parameter" in why_not({Feature.MODES}, Feature.BACKGROUND)
    assert "two-parameter" in why_not({Feature.BACKGROUND}, Feature.MODES)
    assert why_not({Feature.CEILING}, Feature.BACKGROUND) is None
