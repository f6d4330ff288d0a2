"""The choice of levels and efforts, and the intervals' formulas."""

import math

import pytest
from scipy import stats

from estimate import ruin
from rateyield.estimate import intervals, levels
from rateyield.estimate.levels import Rung


def test_a_rare_outcome_is_split_and_a_certain_one_is_not():
    assert ruin.ruin(20, precision=0.25, seed=1).method == "splitting"
    assert ruin.ruin(2, precision=0.05, seed=1).method == "direct"


def test_the_long_and_certain_end_gets_few_paths():
    rungs = [Rung(0, 0.1, 1e-5), Rung(1, 1, 1e-4), Rung(2, 1, 1e-3), Rung(math.inf, 1, 1e-2)]
    best, direct = levels.best_plan(rungs), levels.direct_plan(rungs, math.inf)
    assert best.levels == (0,)
    assert best.ratios[-1] < 0.002
    assert best.variance * best.seconds < direct.variance * direct.seconds / 20


def test_beyond_a_short_ladder_one_path_tries_for_fixation():
    plan = levels.best_plan([Rung(level, 0.1, 1e-5) for level in range(4)])
    assert plan.levels[-1] == 3
    assert plan.efforts(1000)[-1] == 1


def test_a_known_error_gives_the_exact_poisson_interval():
    exact = stats.chi2.ppf(0.025, 2 * 9) / 2, stats.chi2.ppf(0.975, 2 * 10) / 2
    assert intervals.effective_count(9, 3, 1, 0.95) == pytest.approx(exact)


def test_many_events_give_students_interval():
    low, high = intervals.effective_count(1, 1e-4, 8, 0.95)
    assert (1 - low, high - 1) == pytest.approx([1e-4 * stats.t.ppf(0.975, 7)] * 2, rel=1e-3)


def test_equal_weights_give_the_usual_standard_error():
    values = [1, 4, 2, 9]
    assert intervals.ratio_and_se(values, [1] * 4) == pytest.approx((4, stats.sem(values)))
