"""The paper's formulas against the same ones, written plainly, in 60 digits."""

import mpmath as mp
import numpy as np
import pytest

from rateyield import Model
from rateyield.model import STRAINS
from rateyield.predictions import paper

MODELS = {
    "defaults": Model(),
    "neutral": Model(gamma=1, delta=1, epsilon=1),
    "reversed": Model(gamma=0.4, delta=3, epsilon=0.3, influx=700),
    "barely persisting": Model(death_rate=0.199, gamma=1.01),
    "tiny load": Model(death_rate=1e-13, gamma=2.5, delta=0.25, epsilon=5),
    "vanishing load": Model(death_rate=1e-20, atp_max=1e4),
}
each_model = pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
each_strain = pytest.mark.parametrize("strain", STRAINS)


@pytest.fixture(autouse=True)
def _many_digits():
    with mp.workdps(60):
        yield


def close(value, relative=1e-12):
    return pytest.approx(float(value), rel=relative, abs=0)


def births(model, strain, share):
    gamma, delta = (model.gamma, model.delta) if strain == "fast" else (1, 1)
    limit = mp.mpf(gamma) * model.atp_max / model.energy_max
    return limit * (1 - mp.exp(-mp.mpf(delta) * model.atp_slope * share))


def one_strain(model, strain, size):
    return size * (1 + births(model, strain, model.influx / mp.mpf(size)) - model.death_rate)


def two_strains(model, fast, efficient):
    share = model.influx / (efficient + mp.mpf(model.epsilon) * fast)
    return (
        fast * (1 + births(model, "fast", model.epsilon * share) - model.death_rate),
        efficient * (1 + births(model, "efficient", share) - model.death_rate),
    )


def equilibrium(model, strain):
    """By bisection on the map, with no closed form."""
    low, high = mp.mpf(-20), mp.mpf(80)
    for _ in range(160):
        middle = (low + high) / 2
        grows = one_strain(model, strain, mp.exp(middle)) > mp.exp(middle)
        low, high = (middle, high) if grows else (low, middle)
    return mp.exp(low)


def derivatives(model, point):
    def entry(row, order):
        return mp.diff(lambda *sizes: two_strains(model, *sizes)[row], point, order)

    return [[entry(row, order) for order in ((1, 0), (0, 1))] for row in range(2)]


def invasion(model, mutant):
    if mutant == "efficient":
        return derivatives(model, (equilibrium(model, "fast"), 0))[1][1] - 1
    return derivatives(model, (0, equilibrium(model, "efficient")))[0][0] - 1


@each_model
@pytest.mark.parametrize("size", [0.01, 50, 1e15])
def test_maps(model, size):
    for strain in STRAINS:
        assert paper.one_strain_map(model, size, strain) == close(one_strain(model, strain, size))
    expected = two_strains(model, size, 3 * size)
    assert paper.two_strain_map(model, size, 3 * size) == tuple(map(close, expected))


@each_model
@each_strain
def test_equilibrium_and_eigenvalues(model, strain):
    size = equilibrium(model, strain)
    slope = mp.diff(lambda n: one_strain(model, strain, n), size)
    assert paper.equilibrium_size(model, strain) == close(size)
    assert paper.eigenvalue(model, strain) == close(slope)
    assert paper.return_rate(model, strain) == close(1 - slope)
    rare = one_strain(model, strain, mp.mpf(1e-9)) / 1e-9
    assert paper.extinction_eigenvalue(model, strain) == close(rare)


@each_model
@pytest.mark.parametrize("point", [(30, 70), (0, 200), (1e14, 5e13)])
def test_jacobian(model, point):
    expected = np.array(derivatives(model, point), float)
    np.testing.assert_allclose(paper.jacobian(model, *point), expected, rtol=1e-12)


@each_model
def test_jacobian_at_the_residents_equilibrium(model):
    expected = np.array(derivatives(model, (equilibrium(model, "fast"), 0)), float)
    np.testing.assert_allclose(paper.resident_jacobian(model), expected, rtol=1e-12)


def test_no_cells():
    model = Model()
    assert paper.one_strain_map(model, 0) == 0
    assert paper.two_strain_map(model, 0, 0) == (0, 0)
    expected = np.array(derivatives(model, (1e-9, 1e-9)), float)
    np.testing.assert_allclose(paper.jacobian(model, 0, 0), expected, atol=1e-14)


@each_model
@each_strain
def test_invasion_rate(model, strain):
    expected, rounding = float(invasion(model, strain)), 1e-13 * model.death_rate
    assert paper.invasion_rate(model, strain) == pytest.approx(expected, rel=1e-12, abs=rounding)


@pytest.mark.parametrize("name", ["defaults", "neutral", "reversed", "tiny load", "vanishing load"])
def test_invasion_changes_direction_on_the_curve(name):
    model = MODELS[name]
    for option, value in (("gamma", paper.invasion_gamma), ("delta", paper.coexistence_delta)):
        below, above = (model.replace(**{option: value(model) * (1 + x)}) for x in (-1e-11, 1e-11))
        assert invasion(below, "efficient") > 0 > invasion(above, "efficient")
        assert invasion(below, "fast") < 0 < invasion(above, "fast")


def test_the_curve_tends_to_its_limit():
    model = MODELS["tiny load"]
    assert paper.invasion_gamma(model) == close(paper.limit_gamma(model), 1e-11)
    assert paper.invasion_gamma(Model()) != close(paper.limit_gamma(Model()), 0.05)


@each_model
@pytest.mark.parametrize("size", [None, 40])
def test_conflict_ratio(model, size):
    share = model.influx / mp.mpf(size or equilibrium(model, "fast")) / (1 + model.epsilon)
    expected = births(model, "fast", model.epsilon * share) / births(model, "efficient", share)
    assert paper.conflict_ratio(model, size) == close(expected)


@pytest.mark.parametrize("death_rate", [0.2, 0.7, 1])
def test_strains_that_cannot_persist_have_no_equilibrium(death_rate):
    model = Model(death_rate=death_rate, gamma=1)
    assert paper.equilibrium_size(model) == 0
    for result in (
        paper.eigenvalue,
        paper.return_rate,
        paper.resident_jacobian,
        paper.invasion_rate,
        paper.invasion_gamma,
        paper.coexistence_delta,
        paper.conflict_ratio,
    ):
        assert result(model) is None
