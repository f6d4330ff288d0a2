"""Splitting against exact answers and against direct trials."""

import math

import numpy as np
import pytest

from estimate import ruin
from estimate.support import ERRORS, FAVOURED, MIXED_NEUTRAL, NEUTRAL, fixation
from rateyield import Model


@pytest.mark.parametrize("top", [3, 11, 29])
def test_the_walk_has_its_exact_probability_down_to_one_in_ten_billion(top):
    result = ruin.ruin(top, precision=0.03, populations=64, method="splitting", seed=1)
    assert abs(result.relative - ruin.exact_relative(top)) < ERRORS * result.relative_se
    assert result.relative_se < 0.05 * result.relative
    assert result.probability == pytest.approx(ruin.exact_probability(top), rel=ERRORS * 0.04)


def test_runs_so_small_that_most_die_out_are_still_unbiased():
    result = ruin.ruin(8, trials=12_000, populations=4000, method="splitting", seed=1)
    assert np.mean([tally.fixed == 0 for tally in result.tallies]) > 0.5
    assert abs(result.relative - ruin.exact_relative(8)) < ERRORS * result.relative_se


@pytest.mark.parametrize("method", ["direct", "splitting"])
@pytest.mark.parametrize(
    "model",
    [NEUTRAL, MIXED_NEUTRAL, NEUTRAL.replace(migration=0.01)],
    ids=["groups", "mixed", "migration"],
)
def test_a_neutral_mutant_fixes_with_chance_one_in_n(model, method):
    result = fixation(model, trials=10_000, populations=64, method=method)
    assert result.method == method
    assert abs(result.relative - 1) < ERRORS * result.relative_se < 0.6


@pytest.mark.parametrize(
    ("model", "mutant", "trials"),
    [
        pytest.param(FAVOURED, "efficient", 15_000, id="favoured"),
        pytest.param(FAVOURED.replace(conventions="figure"), "efficient", 25_000, id="figure"),
        pytest.param(Model(delta=0.04, well_mixed=True), "efficient", 3000, id="mixed"),
        pytest.param(
            Model(influx=5, delta=0.2, migration=0.001), "efficient", 10_000, id="migration"
        ),
        pytest.param(Model(delta=0.1, influx=4, well_mixed=True), "efficient", 150_000, id="rare"),
        pytest.param(Model(delta=0.8, influx=1, group_max=5), "fast", 3000, id="fast mutant"),
    ],
)
def test_splitting_agrees_with_direct_trials(model, mutant, trials):
    common = {"mutant": mutant, "populations": 64}
    direct = fixation(model, trials=trials, method="direct", **common)
    split = fixation(model, precision=0.05, method="splitting", budget=1, seed=2, **common)
    assert len(split.tallies[0].reached) > 1
    error = math.hypot(direct.relative_se, split.relative_se)
    assert abs(split.relative - direct.relative) < ERRORS * error
    assert error < 0.2 * direct.relative
    assert split.fixation_time == pytest.approx(direct.fixation_time, rel=0.5)
