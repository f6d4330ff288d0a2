"""Contests between pure groups, against the branching theory's boundary."""

import pytest

from rateyield import Model
from rateyield.kinship import group_contest
from rateyield.predictions.branching import critical_delta


@pytest.mark.parametrize("gamma", [0.1, 2.5])
@pytest.mark.parametrize(("factor", "sign"), [(0.93, 1), (1.07, -1)])
def test_the_winner_changes_at_the_critical_delta(gamma, factor, sign):
    model = Model(gamma=gamma, influx=100, group_max=6)
    result = group_contest(model.replace(delta=factor * critical_delta(model)), 1, 0, burn_in=5000)
    assert sign * result["change"] > 0.3


def test_the_start_is_the_asked_part_of_the_groups():
    result = group_contest(Model(influx=200), 1, 0, frequency=0.2, steps=1, rounds=3, burn_in=100)
    assert result["start"] == pytest.approx(0.2, abs=0.005)
    assert result["change"] == result["end"] - result["start"]
