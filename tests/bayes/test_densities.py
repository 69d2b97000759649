"""The two ways from a graph to nutpie, on a graph small enough to differentiate by hand."""

import dataclasses

import numpy as np
import pytest
from support import assert_same_band, credible, tiny

import bayesrisk as br
from bayesrisk.bayes.blueprint import Blueprint
from bayesrisk.bayes.sampling import compiled, native
from bayesrisk.bayes.sampling.density import Chains, DensityGraph, Sizes
from bayesrisk.bayes.sampling.portable import PortableCode
from bayesrisk.bayes.stack import pt, without_c


@pytest.fixture(scope="module", params=[native.NativeCode.compiled, PortableCode])
def code(request):
    """a is normal around `mean`; b is standard normal, tilted by the column sums of `table`."""
    a, b, mean, table = pt.dscalar(), pt.dvector(), pt.dscalar(), pt.dmatrix()
    log_density = -((a - mean) ** 2) / 2 - (b * b).sum() / 2 + (table * b).sum()
    return request.param(DensityGraph(log_density, [a, b], [mean, table], [a * b, pt.exp(a)]))


@pytest.mark.parametrize("rows", [1, 5])
@pytest.mark.parametrize("root", [None, np.array([[1.0, 2], [0, -1], [3, 0.5]])])
def test_values_gradients_and_records(code, rows, root):
    rng = np.random.default_rng(rows)
    table, centre, positions = rng.normal(size=(rows, 2)), rng.normal(size=3), rng.normal(size=(4, 2))
    found = code.bind([np.array(1.5), table], Sizes(2, [1, 2], 3), centre, root).at(positions)
    slopes = np.eye(3, 2) if root is None else root
    point = centre + positions @ slopes.T
    a, b = point[:, 0], point[:, 1:]
    np.testing.assert_allclose(found.values, -((a - 1.5) ** 2) / 2 - (b * b).sum(axis=1) / 2 + b @ table.sum(axis=0))
    np.testing.assert_allclose(found.gradients, np.column_stack([1.5 - a, table.sum(axis=0) - b]) @ slopes)
    np.testing.assert_allclose(found.records, np.column_stack([a[:, None] * b, np.exp(a)]))


def test_sampling(code):
    density = code.bind([np.array(1.5), np.array([[2.0, -1.0]])], Sizes(3, [1, 2], 3), np.zeros(3), None)
    chains = density.sample(lambda seed: np.zeros(3), 600, tune=200, chains=2, seed=1, progress_bar=False)
    assert chains.positions.shape == (2, 600, 3)
    assert chains.statistics["diverging"].shape == (2, 600)
    np.testing.assert_allclose(chains.positions.mean(axis=(0, 1)), [1.5, 2, -1], atol=0.15)
    np.testing.assert_allclose(chains.positions.std(axis=(0, 1)), 1, atol=0.1)


def test_the_data_array_by_hand():
    packed = native.pack([np.array(7.0), np.array([[1.0, 2], [3, 4]])], size=3)
    assert packed.tolist() == [13, 3, 8, 9, 1, 9, 13, 2, 7, 1, 2, 3, 4]


def test_positions_of_another_size_never_reach_the_machine_code(code):
    with pytest.raises(ValueError, match=r"entries|size"):
        code.bind([np.array(0.0), np.zeros((1, 2))], Sizes(3, [1, 2], 3), np.zeros(3), None).at(np.zeros((1, 2)))


def test_the_installed_libraries_have_the_hooks():
    assert native.nutpies_model_class().__name__ == "CompiledPyMCModel"


@pytest.mark.slow
def test_a_fit_without_the_hooks_is_the_same(monkeypatch, tiny_fit):
    expected = credible(tiny_fit)
    monkeypatch.delattr("nutpie.compile_pymc.CompiledPyMCModel")
    monkeypatch.setattr(compiled, "_CODES", {})
    fit = br.fit(tiny(), draws=200)
    assert_same_band(credible(fit), expected, 1e-3)
    assert fit.map.difference_from_mle < 1e-6
    assert [type(code) for code in compiled._CODES.values()] == [PortableCode]


def blueprint(data, **options):
    analysis = br.fit(data, **options)._subject
    return Blueprint.of(analysis.model, analysis.priors, 0)


def test_a_blueprint_follows_the_structure_and_holds_no_number():
    assert blueprint(tiny(), prior={"shape": (2, 5)}) == blueprint(br.datasets.leg_injury(), prior={"shape": (1, 9)})
    others = [
        {},
        {"min_shape": 1},
        {"fix": {"shape": 2}},
        {"prior": {"load@0.1": (2, 5)}},
        {"prior": {"load@0.2": (2, 5)}},
    ]
    assert len({blueprint(tiny(), **options) for options in others}) == len(others)
    for prior in blueprint(tiny(), covariates="age", family="weibull3", min_threshold=1).priors:
        assert not any(isinstance(getattr(prior, field.name), float | tuple) for field in dataclasses.fields(prior))


def test_names_and_numbers_of_covariates_and_a_stated_shape_need_no_graph_of_their_own(motorette_fit):
    """The posterior under that shape is held against the public model, in which it is a normal prior on log shape."""
    data = br.read(br.datasets.simulated_impacts(), load="deflection_mm", severity="ais", at_least=2)
    assert motorette_fit.posterior.passed
    known = set(compiled._CODES)
    fit = br.fit(data, "lognormal", covariates="age + sex", prior={"sigma": (0.1, 0.4)}, draws=200)
    for each in (fit, br.fit(data, covariates="age + sex", prior={"shape": (2, 8)}, draws=200)):
        draw = each.idata["posterior"].isel(chain=0, draw=0)
        point = {rv.name: draw[rv.name].to_numpy() for rv in each.model.free_RVs}
        with without_c():
            prior, specimens = (
                each.model.compile_logp(part, mode="FAST_COMPILE")(point)
                for part in (each.model.free_RVs, each.model.observed_RVs)
            )
        assert prior == pytest.approx(float(each.idata["log_prior"]["log_prior"][0, 0]))
        assert specimens == pytest.approx(float(each.idata["log_likelihood"]["specimens"][0, 0].sum()))
    assert set(compiled._CODES) == known


def test_thinning_hides_no_divergence():
    chains = Chains(np.arange(6.0).reshape(1, 6, 1), {"diverging": np.array([[0, 0, 0, 0, 1, 0]], dtype=bool)})
    thinned = chains.thinned(3)
    assert thinned.positions.ravel().tolist() == [0, 3]
    assert thinned.statistics["diverging"].tolist() == [[False, True]]


def test_stretches_keep_their_own_divergences():
    chains = Chains(np.arange(6.0).reshape(1, 6, 1), {"diverging": np.array([[0, 0, 0, 0, 1, 0]], dtype=bool)})
    found = [(part.positions.ravel().tolist(), part.statistics["diverging"].sum()) for part in chains.stretches(2)]
    assert found == [([0, 1, 2], 0), ([3, 4, 5], 1)]
