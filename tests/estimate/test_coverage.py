"""95% intervals hold the truth about 95% of the time. benchmarks/accuracy.py has more cases."""

from functools import partial

import numpy as np
import pytest

from estimate import ruin
from estimate.support import FAVOURED, MIXED_NEUTRAL, fixation, stationary

SEEDS = range(200)
# Intervals that cover 93% of the time hold the truth less often once in 30,000 sets of seeds.
LEAST_HELD = 169


def check(results, key, truth, widening=1.0):
    values, errors, ends = (
        np.array([getattr(result, key + part) for result in results])
        for part in ("", "_se", "_interval")
    )
    assert np.sum((ends[:, 0] <= truth) & (truth <= ends[:, 1])) >= LEAST_HELD
    # Wide intervals would cover too, so they must also fit the estimates' spread.
    assert 0.7 < np.sqrt(np.nanmean(errors**2)) / values.std() < 1.45
    assert np.median(ends[:, 1] - ends[:, 0]) < 7 * widening * values.std()


def test_stationary_size():
    run = partial(stationary, FAVOURED, steps=2000, burn_in=3000)
    truth = run(populations=1000, seed=len(SEEDS)).mean_size
    check([run(populations=6, seed=seed) for seed in SEEDS], "mean_size", truth)


@pytest.mark.parametrize(
    "settings",
    [
        pytest.param({"trials": 200, "method": "direct"}, id="direct"),
        pytest.param({"trials": 200, "method": "splitting"}, id="splitting"),
        pytest.param({"precision": 0.19}, id="precision"),
    ],
)
def test_neutral_fixation(settings):
    model = MIXED_NEUTRAL.replace(influx=1)
    run = partial(fixation, model, populations=8, burn_in=1000, **settings)
    check([run(seed=seed) for seed in SEEDS], "relative", 1)


def test_a_rare_outcome_run_to_a_precision():
    results = [ruin.ruin(14, precision=0.15, populations=8, seed=seed) for seed in SEEDS]
    # The upper half of a rare outcome's interval allows for 1.5 times the error.
    check(results, "relative", ruin.exact_relative(14), widening=1.25)
    assert np.std([result.relative for result in results]) < 0.17 * ruin.exact_relative(14)


def test_bounds_hold_where_the_budget_is_too_small_for_an_estimate():
    results = [ruin.ruin(29, budget=0.002, populations=8, seed=seed) for seed in SEEDS]
    assert sum(result.bound_only for result in results) > 150
    uppers = np.array([result.relative_interval[1] for result in results])
    assert np.sum(uppers >= ruin.exact_relative(29)) >= LEAST_HELD
    assert np.median(uppers) < 0.1
