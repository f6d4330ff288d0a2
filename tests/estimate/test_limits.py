"""Bounds, budgets, unfinished trials, dying residents and short burn-ins."""

import math

import pytest
from scipy import stats

from estimate.support import FAVOURED, MIXED_NEUTRAL, finish, fixation, says, stationary
from rateyield import InputError, Model
from rateyield.estimate import cost
from rateyield.estimate.fixation import fixation_job, fixation_seconds
from rateyield.estimate.settings import NO_FLOOR, FixationSettings
from rateyield.estimate.settling import burn_in_warnings

HOPELESS = Model(well_mixed=True)


def coarse(model, **settings):
    """A point of a heat map, and the nominal seconds of its trials."""
    asked = {"seed": 1, "populations": 8, "precision": 0.25, "budget": 0.3, "floor": 1e-3}
    result, done = finish(fixation_job(model, FixationSettings(**asked | settings)))
    tallies = [answer["tally"] for _, answer in done if "tally" in answer]
    seconds = sum(cost.work_seconds(model, t["steps"], t["cell_steps"]) for t in tallies)
    visits = [visit for _, answer in done for visit in answer.get("visits", [])]
    seconds += sum(visit["seconds"] for visit in visits)
    return result, seconds + sum(answer["seconds"] for _, answer in done if "rungs" in answer)


def test_no_fixation_in_direct_trials_gives_the_exact_upper_bound():
    result = fixation(HOPELESS, trials=1000)
    upper = stats.binomtest(0, 1000).proportion_ci(method="exact").high
    assert result.relative_interval == (0, pytest.approx(upper * result.n_st))
    assert result.bound_only
    assert math.isnan(result.relative_se)
    assert says(result, "only an upper bound")


def test_splitting_bounds_a_hopeless_mutant_far_below_what_direct_trials_could():
    result = fixation(HOPELESS, method="splitting", budget=0.5)
    assert result.bound_only
    assert 0 < result.relative_interval[1] < 1e-6


@pytest.mark.parametrize(
    ("model", "mutant"),
    [
        pytest.param(HOPELESS, "efficient", id="well mixed"),
        pytest.param(Model(delta=0.9, group_max=4), "efficient", id="in groups"),
        pytest.param(Model(delta=0.3, group_max=4), "fast", id="a fast mutant"),
        pytest.param(Model(migration=0.01, group_max=4), "efficient", id="with migration"),
    ],
)
def test_where_the_budget_cannot_buy_an_estimate_a_bound_comes_early(model, mutant):
    result, seconds = coarse(
        model, mutant=mutant, budget=120, floor=NO_FLOOR, precision=0.05, populations=None
    )
    assert result.bound_only
    assert 0 < result.relative_interval[1] <= 1e-3
    assert seconds < 6
    assert says(result, "too rare for the budget")
    assert not says(result, "120")


def test_without_a_floor_a_rare_fixation_that_the_budget_can_buy_is_estimated():
    result = fixation(Model(delta=0.5, epsilon=2, influx=2.3, well_mixed=True), precision=0.25)
    assert result.method == "splitting"
    assert result.relative_interval[0] > 0
    assert result.relative < 1e-5


@pytest.mark.parametrize("method", ["auto", "guided"])
def test_a_bound_under_the_floor_holds_the_estimate_without_it(method):
    model = Model(influx=1.5, group_max=4, delta=0.76)
    truth = fixation(model, precision=0.1).relative
    bounded = fixation(model, floor=30 * truth, method=method)
    assert bounded.bound_only
    assert truth < bounded.relative_interval[1] < 30 * truth
    assert says(bounded, "below the floor")


def test_a_floor_leaves_an_estimate_above_it_as_it_was():
    assert fixation(FAVOURED, floor=0.01).to_dict() == fixation(FAVOURED).to_dict()


@pytest.mark.parametrize("floor", [0, -1, math.nan, "low"])
def test_a_floor_must_be_a_positive_number(floor):
    with pytest.raises(InputError, match="floor is"):
        fixation(FAVOURED, floor=floor)


@pytest.mark.parametrize(
    "model",
    [FAVOURED, Model(influx=8, delta=0.66, group_max=4), Model(delta=0.8, group_max=6), HOPELESS],
    ids=["favoured", "near the boundary", "losing", "hopeless"],
)
def test_the_guess_at_a_runs_cost_is_of_the_right_order(model):
    asked = {"precision": 0.05, "budget": 120, "floor": 0.01, "populations": None}
    _, seconds = coarse(model, **asked)
    assert 0.1 < fixation_seconds(model, FixationSettings(seed=1, **asked)) / (seconds + 0.05) < 10


@pytest.mark.parametrize("seed", range(1, 5))
def test_a_bound_climbs_on_if_the_ladder_ended_too_low(seed):
    model = Model(
        gamma=1.88, delta=0.432, epsilon=10.2, influx=12.3, death_rate=0.0149, well_mixed=True
    )
    result = fixation(model, floor=0.01, seed=seed)
    assert result.relative_interval[1] < 0.01
    assert result.trials < 100_000


def test_below_the_floor_a_bound_is_enough():
    result, seconds = coarse(HOPELESS, budget=100)
    assert result.bound_only
    assert 1e-8 < result.relative_interval[1] < 0.05
    assert seconds < 1


@pytest.mark.parametrize(
    "model",
    [
        pytest.param(Model(influx=500), id="favoured among 5,000"),
        pytest.param(Model(gamma=15, delta=1), id="hopeless among 5,000"),
        pytest.param(Model(gamma=1, delta=1, group_max=16), id="nearly neutral"),
    ],
)
def test_costly_points_keep_near_the_budget(model):
    result, seconds = coarse(model, budget=0.5, burn_in=1000)
    assert seconds < 2
    assert result.relative_interval[1] > 0


def test_a_guide_that_is_forced_on_a_hopeless_mutant_keeps_near_the_budget():
    model = Model(gamma=2.5, delta=0.46, epsilon=5, group_max=3)
    result, seconds = coarse(model, method="guided", precision=0.02, budget=0.2)
    assert seconds < 2
    assert result.relative_interval[1] > 0


@pytest.mark.parametrize("method", ["auto", "direct"])
def test_the_budget_limits_the_steps_of_paths_too_long_for_the_pilot(method):
    model = Model(influx=500, gamma=1, delta=1, epsilon=1)
    result, seconds = coarse(model, method=method, burn_in=1000)
    assert seconds < 1.5
    assert result.max_steps < 10**5
    assert says(result, "Raise budget") == result.flagged


def test_a_run_that_the_budget_cuts_short_says_so():
    result = fixation(FAVOURED, precision=0.001, budget=0.3)
    assert result.relative > 0
    assert says(result, "stopped at the budget of 0.3 processor seconds")


def test_a_tiny_budget_still_gives_an_interval():
    result = fixation(FAVOURED, budget=1e-9)
    assert result.trials == result.populations
    assert result.relative_interval[1] > result.relative


@pytest.mark.parametrize("method", ["direct", "splitting"])
def test_unfinished_trials_count_as_fixed_in_the_upper_end(method):
    result = fixation(MIXED_NEUTRAL, trials=4000, max_steps=600, method=method)
    assert result.flagged
    assert says(result, "Raise max_steps")
    assert result.relative < 0.6
    assert result.relative_interval[1] > 1  # the truth, which the finished trials alone miss


def test_every_direct_trial_is_accounted_for():
    result = fixation(MIXED_NEUTRAL, trials=1003, populations=7, max_steps=1500)
    assert result.unfinished > 0
    assert result.fixed + result.lost + result.extinct + result.unfinished == result.trials == 1003


@pytest.mark.parametrize("settings", [{"trials": 64}, {"precision": 0.1}, {"precision": 0.25}])
def test_residents_that_die_give_no_estimate(settings):
    result = fixation(Model(gamma=0.02), **settings)
    assert (result.died, result.trials) == (result.populations, 0)
    assert math.isnan(result.relative)
    assert result.to_dict()["relative_interval"] == [None, None]
    assert says(result, "so there is no estimate")


def test_populations_that_die_are_counted_and_left_out():
    result = stationary(Model(influx=0.4, well_mixed=True), populations=200, steps=10_000)
    assert 0 < result.died < 200
    assert len(result.population_sizes) == 200 - result.died
    assert min(result.population_sizes) > 1
    assert says(result, "the means leave them out")


def test_a_short_burn_in_is_warned_of():
    model = Model(group_max=21, influx=5)
    assert says(fixation(model, trials=32, burn_in=20_000), "burn-in of 20,000 steps is too short")
    assert says(stationary(model, steps=10, burn_in=20_000), "too short")
    assert not stationary(model, steps=10, populations=16).warnings


def test_a_population_that_still_drifts_is_warned_of():
    drifting = [[100, 120 + number, 10, 10] for number in range(8)]
    steady = [[100, 100 + (-1) ** number, 10, 10] for number in range(8)]
    assert "number of cells still changed" in burn_in_warnings(Model(), "fast", 10**4, drifting)[0]
    assert not burn_in_warnings(Model(), "fast", 10**4, steady)


def test_rare_fixation_among_very_few_residents_is_warned_of():
    result = fixation(Model(delta=0.2, influx=2.5, well_mixed=True), precision=0.3, populations=8)
    assert says(result, "the standard error may be too small")
    assert result.relative_interval[1] > result.relative + 6 * result.relative_se
    assert not says(fixation(FAVOURED, precision=0.3, populations=8), "too small")
