"""The guided method is a measurement: it gives what direct trials give, whatever its guide."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

from estimate import wrong_guides
from estimate.support import ERRORS, FAVOURED, MIXED_NEUTRAL, NEUTRAL, finish, fixation, says
from rateyield import InputError, Model
from rateyield.estimate import cost, summary
from rateyield.estimate.fixation import fixation_job
from rateyield.estimate.guided import bound, design, run
from rateyield.estimate.scenario import Scenario
from rateyield.estimate.settings import FixationSettings

SMALL = Model(influx=1.5, delta=0.4, group_max=4)
MIXED = Model(delta=0.04, well_mixed=True)
LOSING = SMALL.replace(delta=0.68)
MIGRATING = Model(influx=3, delta=0.2, group_max=6, migration=0.002)


def assert_agree(one, other, *, within):
    error = math.hypot(one.relative_se, other.relative_se)
    assert abs(one.relative - other.relative) < ERRORS * error < within * other.relative


@pytest.mark.parametrize(
    ("model", "mutant"),
    [
        pytest.param(SMALL, "efficient", id="few cells"),
        pytest.param(SMALL.replace(conventions="figure"), "efficient", id="figure"),
        pytest.param(SMALL.replace(conventions="inferred"), "efficient", id="inferred"),
        pytest.param(SMALL.replace(daughter_share=0.3, split_share=0.6), "efficient", id="costs"),
        pytest.param(SMALL.replace(delta=0.2, influx=18), "efficient", id="warm start"),
        pytest.param(SMALL.replace(delta=0.9), "fast", id="fast mutant"),
        pytest.param(MIXED, "efficient", id="well mixed"),
        pytest.param(MIGRATING, "efficient", id="migration"),
        pytest.param(
            MIGRATING.replace(migration=0.05, epsilon=2), "efficient", id="much migration"
        ),
    ],
)
def test_it_agrees_with_direct_trials(model, mutant):
    common = {"mutant": mutant, "populations": 64}
    direct = fixation(model, method="direct", trials=8000, **common)
    guided = fixation(model, method="guided", trials=1000, seed=2, **common)
    assert guided.method == "guided"
    assert_agree(guided, direct, within=0.25)
    assert guided.relative_se**2 * guided.trials < direct.relative_se**2 * direct.trials / 2
    assert guided.probability == pytest.approx(direct.probability, rel=0.2)
    assert guided.n_st == pytest.approx(direct.n_st, rel=0.05)


@pytest.mark.parametrize(
    ("model", "settings"),
    [
        pytest.param(NEUTRAL, {}, id="groups"),
        pytest.param(NEUTRAL, {"mutant": "fast", "mutants": 4}, id="four fast mutants"),
        pytest.param(NEUTRAL.replace(migration=0.002), {}, id="migration"),
        pytest.param(NEUTRAL.replace(migration=0.03), {}, id="much migration"),
        pytest.param(MIXED_NEUTRAL, {}, id="well mixed"),
    ],
)
def test_a_neutral_mutant_scores_one_with_a_fraction_of_direct_trials_variance(model, settings):
    result = fixation(model, method="guided", trials=1000, populations=64, **settings)
    assert abs(result.relative - 1) < ERRORS * result.relative_se
    assert result.relative_se**2 * result.trials < result.n_st / result.mutants / 3


@pytest.mark.parametrize(
    "model",
    [LOSING, LOSING.replace(conventions="figure"), MIXED.replace(delta=0.069, influx=12)],
    ids=["groups", "figure", "well mixed"],
)
def test_a_losing_mutant_agrees_with_direct_trials(model):
    guided = fixation(model, method="guided", trials=1000, populations=64)
    assert guided.relative < 0.6
    assert_agree(
        guided, fixation(model, method="direct", trials=40_000, populations=64), within=0.5
    )


def test_where_nothing_really_fixed_the_guides_word_is_not_taken():
    result = fixation(LOSING, method="guided", trials=200, max_steps=30)
    assert (result.fixed, result.bound_only, result.relative) == (0, True, 0)
    assert result.relative_interval[1] > fixation(LOSING).relative


def test_too_few_residents_for_the_mutants_are_warned_of():
    model = NEUTRAL.replace(influx=12, death_rate=0.05)
    assert says(fixation(model, method="guided", trials=64, mutants=26), "fewer than 26 residents")
    assert not says(fixation(model, method="guided", trials=64, mutants=2), "fewer than")


@pytest.mark.parametrize(
    ("model", "wrong"),
    [
        *itertools.product([SMALL, MIXED], wrong_guides.WRONG.values()),
        (NEUTRAL.replace(influx=1), wrong_guides.noise),
        (NEUTRAL.replace(influx=1), wrong_guides.too_hopeful),
    ],
)
def test_a_wrong_guide_changes_the_error_and_not_the_mean(model, wrong):
    trials = 8000 if wrong is wrong_guides.too_hopeful else 3000
    settings = {"method": "guided", "trials": trials, "populations": 64}
    right = fixation(model, **settings)
    with wrong_guides.in_use(wrong):
        misled = fixation(model, seed=2, **settings)
    assert_agree(misled, right, within=0.4 if model in (SMALL, MIXED) else 0.9)
    assert misled.relative_se > right.relative_se


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"migration": 0.004},
        {"migration": 0.004, "group_max": 2},
        {"migration": 0.004, "group_max": 5, "mutant_energy": "zero"},
    ],
    ids=str,
)
def test_rare_looks_at_the_groups_change_the_error_and_not_the_mean(changes, monkeypatch):
    model, settings = NEUTRAL.replace(influx=1.5, **changes), {"populations": 64}
    monkeypatch.setattr(cost, "steps_between_looks", lambda _: 50)
    rarely = fixation(model, method="guided", trials=6000, **settings)
    assert_agree(rarely, fixation(model, method="direct", trials=60_000, **settings), within=0.2)


def test_a_level_counts_for_as_much_more_as_it_proved_rarer_than_the_guide_said():
    reached = np.array([256, 200, 32, 4, 0, 0, 0, 0, 0, 0, 0, 0])
    assert bound.importance(reached).tolist() == [1, 2, 8, 16, 32, 64, 128, 256, 512, 512, 512]


def test_more_important_levels_are_reached_by_more_paths_and_the_same_weight():
    asked = FixationSettings(seed=1, method="guided", floor=0.01)
    scenario = Scenario(SMALL.replace(delta=0.9, influx=4), "efficient", 1, 3000, 10**7)
    (planned, _), _ = finish(design.design(scenario, asked))
    found = []
    for importance in [(), (2, 4, 8, 8)]:
        schedule = replace(planned.schedule, top=4, importance=importance, trust=1e9)
        larger = replace(planned, schedule=schedule, populations=64, arrivals=6400)
        sample = run.tallied(finish(larger.visit(str(importance)))[0], 64)
        paths = summary.combined(sample.tallies).lost
        found.append((*summary.relative_and_se(sample.tallies, -2), paths))
    (plain, plain_se, few), (boosted, boosted_se, many) = found
    assert abs(plain - boosted) < ERRORS * math.hypot(plain_se, boosted_se) < 0.4 * plain
    assert many > 1.5 * few


def test_a_bound_learns_that_the_guides_levels_are_too_far_apart():
    model = Model(
        gamma=0.555,
        delta=0.118,
        epsilon=18.9,
        influx=64,
        death_rate=0.014,
        group_max=4,
        migration=1e-4,
        conventions="inferred",
    )
    result = fixation(model, mutant="fast", floor=0.01, method="guided")
    assert result.bound_only
    assert result.relative_interval[1] < 0.01
    assert result.trials < 2000


def test_a_pilot_corrects_a_guide_whose_selection_is_wrong():
    model = NEUTRAL.replace(migration=0.002, influx=3)
    with wrong_guides.in_use(wrong_guides.too_hopeful):
        result, done = finish(
            fixation_job(model, FixationSettings(seed=1, method="guided", budget=3))
        )
    assert -6 < sum(done[0][1]["tilt"]) / 2 < -1.5
    assert abs(result.relative - 1) < ERRORS * result.relative_se


def test_a_pilot_that_leaves_long_paths_early_gives_a_run_that_follows_them_to_fixation():
    asked = FixationSettings(seed=1)
    result, done = finish(fixation_job(NEUTRAL.replace(influx=8, group_max=10), asked))
    pilot = done[0][1]
    assert not any(visit["outcomes"][0] for visit in pilot["visits"])
    assert result.fixed > 0
    assert result.unfinished == 0
    assert result.fixation_time > pilot["unseen"]["from"]
    assert abs(result.relative - 1) < ERRORS * result.relative_se < 0.3


def test_a_run_that_costs_more_than_its_pilot_said_ends_near_the_budget():
    asked = FixationSettings(seed=1, method="guided", budget=0.1)
    (planned, _), _ = finish(design.design(Scenario(LOSING, "efficient", 1, 3000, 10**7), asked))
    too_large = replace(planned, populations=64, arrivals=3200, seconds=asked.budget)
    sample, done = finish(run.estimate(too_large, asked))
    assert sample.populations == len(sample.tallies) == 16
    assert sum(task.spent(result) for task, result in done) > asked.budget


def test_taking_out_the_drift_in_the_number_of_groups_leaves_the_mean():
    model = Model(gamma=2.5, delta=0.1, epsilon=5, group_max=14)
    drift_removed = fixation(model, method="guided", precision=0.02, populations=64)
    direct = fixation(model, method="direct", trials=12_000, populations=64)
    assert_agree(drift_removed, direct, within=0.25)


def test_workers_do_not_change_the_result():
    one, two = (fixation(FAVOURED, method="guided", workers=n).to_dict() for n in (1, 2))
    assert one == two


@pytest.mark.parametrize(
    ("model", "settings", "methods"),
    [
        (FAVOURED, {}, {"guided"}),
        (FAVOURED, {"trials": 100}, {"direct"}),
        (LOSING, {}, {"guided"}),
        (Model(delta=0.2, influx=2.5, well_mixed=True), {}, {"splitting"}),
        (Model(influx=1, epsilon=1, group_max=40), {}, {"direct", "splitting"}),
        (Model(influx=1, delta=0.1, group_max=41), {"burn_in": 3000}, {"direct", "splitting"}),
    ],
    ids=[
        "favoured",
        "a number of trials",
        "losing",
        "far behind",
        "few cells",
        "too large to solve",
    ],
)
def test_auto_picks_a_method_without_complaint(model, settings, methods):
    result = fixation(
        model, **({"precision": 0.25} if "trials" not in settings else {}), **settings
    )
    assert result.method in methods
    assert not any("guide" in warning for warning in result.warnings)


def test_groups_too_large_to_solve_are_refused_by_name():
    with pytest.raises(InputError, match=r"group_max is 41.*auto or splitting"):
        fixation(Model(group_max=41), method="guided")
