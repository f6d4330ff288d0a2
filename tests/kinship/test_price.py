"""The Price equation's parts."""

from random import Random

import numpy as np
import pytest

from rateyield import Model
from rateyield.kinship import price_partition
from rateyield.kinship.price import partition, traced_step
from rateyield.reference import Cell

SMALL = Model(influx=12, death_rate=0.05, atp_max=4, group_max=6)


def parts(*columns):
    return partition(*np.array(columns, float))


def test_pure_groups_leave_only_selection_between_them():
    # From 2 of 4 efficient to 6 of 8.
    assert parts([2, 0], [2, 2], [6, 0], [6, 2]) == pytest.approx((0, 0.25, 0, 0.25))


def test_equal_groups_leave_only_selection_within_them():
    # From 3 of 6 efficient to 3 of 9.
    assert parts([1, 2], [2, 4], [1, 2], [3, 6]) == pytest.approx((-1 / 6, 0, 0.25, 0))


def test_simpsons_paradox():
    # Efficient cells lose ground in both groups, and rise from 5 of 10 to 16 of 30.
    result = parts([4, 1], [5, 5], [16, 0], [25, 5])
    assert (result.within, result.between) == pytest.approx((-5 / 30, 6 / 30))


def test_migrants_count_for_the_group_that_they_left():
    model = Model(influx=1e-9, death_rate=1e-50, migration=1)
    groups = [[Cell("efficient", 10.0) for _ in range(2)], [Cell("fast", 5.0) for _ in range(2)]]
    _, result = traced_step(model, groups, Random(0))
    assert (result.within, result.between) == pytest.approx((0, 4 / 6 - 2 / 4))


@pytest.mark.parametrize(
    "changes",
    [{}, {"migration": 0.2}, {"group_max": 2}, {"conventions": "figure"}, {"death_rate": 0.6}],
    ids=str,
)
@pytest.mark.parametrize("frequency", [0.5, None])
def test_the_parts_add_up_to_the_observed_change(changes, frequency):
    model = SMALL.replace(**changes)
    results = [
        price_partition(model, 1, replicate, frequency=frequency, steps=60, burn_in=0)
        for replicate in range(6)
    ]
    assert any(result["change"] for result in results)
    for result in results:
        assert result["within"] + result["between"] == pytest.approx(result["change"], abs=1e-12)


def test_the_regression_form_has_the_sign_of_the_change():
    for replicate in range(5):
        result = price_partition(SMALL, 1, replicate, steps=30, burn_in=200)
        rule = result["whole_group"] * result["benefit"] - result["cost"]
        assert rule * result["change"] > -1e-12
        assert abs(rule) > 1e-9 or abs(result["change"]) < 1e-9


def test_in_a_dilemma_efficient_cells_lose_within_groups_and_win_between_them():
    result = price_partition(Model(influx=400, delta=0.3), 1, 0, steps=150, burn_in=3000)
    assert result["within"] < 0 < result["between"]
