"""The corrections for cells that divide into halves."""

import math

import pytest

from rateyield import Model
from rateyield.model import metabolism
from rateyield.predictions import cohort_map, paper


def plain_cohort_mean(model, steps):
    """The cohort map from an arbitrary start, with no rescaling and no regard for cycles."""
    most, slope = metabolism(model, "fast")
    size, energy, total = paper.equilibrium_size(model) or 1.0, model.energy_max / 2, 0.0
    for step in range(2 * steps):
        energy += most * (1 - math.exp(-slope * model.influx / size))
        if energy > model.energy_max:
            size, energy = 2 * size, energy / 2
        size *= 1 - model.death_rate
        total += size * (step >= steps)
    return total / steps


@pytest.mark.parametrize(
    ("gamma", "delta", "papers", "cohort"),
    [
        (1, 1, 243.7, 350.3),
        (1.5, 0.5, 184.4, 264.4),
        (10, 1, 2493.7, 3563.9),
        (1.5, 0.04, 14.7, 21.2),
        (0.1, 1, 18.0, 28.4),
    ],
)
def test_sizes_match_an_independent_calculation(gamma, delta, papers, cohort):
    model = Model(gamma=gamma, delta=delta)
    assert paper.equilibrium_size(model) == pytest.approx(papers, abs=0.05)
    assert cohort_map.cohort_size(model) == pytest.approx(cohort, abs=0.05, rel=1e-3)


@pytest.mark.parametrize(
    "model",
    [Model(), Model(gamma=0.045), Model(death_rate=0.1, atp_max=6), Model(death_rate=5e-4)],
    ids=["defaults", "below the paper's threshold", "short lives", "rescaled"],
)
def test_cohort_size_is_the_long_run_mean_of_the_map(model):
    assert cohort_map.cohort_size(model) == pytest.approx(
        plain_cohort_mean(model, 150_000), rel=2e-3
    )


@pytest.mark.parametrize("death_rate", [1e-6, 1e-30])
def test_factors_when_shares_are_small(death_rate):
    model = Model(death_rate=death_rate)
    size = paper.equilibrium_size(model)
    assert cohort_map.cohort_size(model) / size == pytest.approx(1 / math.log(2), rel=2e-3)
    assert cohort_map.unsynchronised_size(model) / size == pytest.approx(2 * math.log(2), rel=1e-5)


def test_half_of_unsynchronised_cells_live_to_divide():
    model = Model(gamma=0.1)
    gain = paper.growth(model, "fast", model.influx / cohort_map.unsynchronised_size(model))
    assert (1 - model.death_rate) ** (0.5 / gain) == pytest.approx(0.5)


def with_limit(model, limit):
    return model.replace(energy_max=1, atp_max=limit, gamma=1)


def test_the_map_dies_out_only_below_the_threshold():
    threshold = cohort_map.persistence_threshold(Model())
    below, above = (with_limit(Model(), threshold * factor) for factor in (0.97, 1.03))
    assert plain_cohort_mean(below, 50_000) < 1e-3 < 1 < plain_cohort_mean(above, 50_000)
    assert cohort_map.cohort_size(below) == cohort_map.unsynchronised_size(below) == 0
    assert cohort_map.cohort_size(above) > paper.equilibrium_size(above) == 0


@pytest.mark.parametrize("death_rate", [1e-9, 1e-4, 0.01, 0.49])
@pytest.mark.parametrize("excess", [1e-15, 1e-4])
def test_sizes_are_defined_just_above_the_threshold(death_rate, excess):
    model = Model(death_rate=death_rate)
    model = with_limit(model, cohort_map.persistence_threshold(model) * (1 + excess))
    assert 0 < cohort_map.cohort_size(model) < model.influx


@pytest.mark.parametrize("death_rate", [0.5, 1])
def test_no_gain_makes_up_for_losing_half_in_each_step(death_rate):
    model = Model(death_rate=death_rate, atp_max=1e9)
    assert cohort_map.cohort_size(model) == cohort_map.unsynchronised_size(model) == 0


def test_founders_are_the_strains_own_size_and_at_least_ten():
    assert cohort_map.founders(Model(), "fast") == 264
    assert cohort_map.founders(Model(), "efficient") == 350
    assert cohort_map.founders(Model(influx=0.1), "fast") == 10
