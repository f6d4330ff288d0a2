"""Relatedness, and Hamilton's rule built on it."""

import math

import numpy as np
import pytest

from rateyield import Model
from rateyield.kinship import hamilton_rule, marker_relatedness
from rateyield.kinship.hamilton import cost_and_benefit
from rateyield.kinship.relatedness import moments, neutral_model
from rateyield.model import STRAINS, metabolism

# With 4,000 cells and 4 rounds, relatedness has a standard error of about 0.01 or less.
LARGE = Model(influx=400)
BRIEFLY = {"rounds": 4, "burn_in": 3000}


def test_moments_are_regressions_over_cells():
    groups = [[1, 1, 0], [0, 0], [1], [1, 0, 0, 0, 1], [1, 1]]
    result = moments(*np.array([[sum(group), len(group)] for group in groups], float).T)
    whole = [(own, np.mean(group)) for group in groups for own in group]
    mates = [(own, (sum(g) - own) / (len(g) - 1)) for g in groups if len(g) > 1 for own in g]
    for covariance, variance, pairs in (
        (result.with_group, result.with_self, whole),
        (result.with_mates, result.with_self_among_mates, mates),
    ):
        assert covariance / variance == pytest.approx(np.polyfit(*np.transpose(pairs), 1)[0])


def test_both_strains_of_the_neutral_model_live_as_the_fast_one():
    neutral = neutral_model(Model())
    assert neutral.epsilon == 1
    assert {metabolism(neutral, strain) for strain in STRAINS} == {metabolism(Model(), "fast")}


def test_closed_groups_go_from_unrelated_to_pure():
    result = marker_relatedness(LARGE.replace(group_max=5), 1, 0, times=(0, 5000), **BRIEFLY)
    assert result["relatedness"] == [pytest.approx(0, abs=0.07), pytest.approx(1)]
    assert result["whole_group"][1] == pytest.approx(1)


def test_full_migration_leaves_no_relatedness():
    result = marker_relatedness(LARGE.replace(migration=1), 1, 0, times=[200], rounds=4, burn_in=0)
    assert result["relatedness"] == [pytest.approx(0, abs=0.07)]


def test_lone_cells_have_no_mates_and_no_benefit():
    result = hamilton_rule(Model(group_max=2), 1, 0, steps=10, rounds=1, burn_in=100)
    assert math.isnan(result["relatedness"])
    assert result["benefit"] == 0
    assert result["inclusive_fitness"] == -result["cost"] > 0


def test_cost_and_benefit_for_small_shares():
    # Gains are linear, so in groups of n an efficient cell gets 1/(ΓΔ) of a resident's gain among
    # its own kind, and n/(1 + ε·(n − 1)) of that alone.
    among_kin = 1 / (1.5 * 0.5)
    alone = among_kin * 4 / (1 + 10 * 3)
    result = cost_and_benefit(Model(influx=1e-8), np.full(7, 4.0))
    assert result == pytest.approx((1 - alone, among_kin - alone))


@pytest.mark.parametrize(("migration", "sign"), [(0, 1), (0.02, -1)])
def test_the_rule_favours_efficient_cells_only_among_kin(migration, sign):
    result = hamilton_rule(LARGE.replace(migration=migration), 1, 0, steps=2000, **BRIEFLY)
    expected = result["relatedness"] * result["benefit"] - result["cost"]
    assert result["inclusive_fitness"] == pytest.approx(expected)
    assert sign * expected > 0.2
