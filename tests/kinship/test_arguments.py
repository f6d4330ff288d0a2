"""What all four measurements share: their streams and their refusals."""

import pytest

from rateyield import InputError, Model
from rateyield.kinship import group_contest, hamilton_rule, marker_relatedness, price_partition

QUICK = {
    group_contest: {"steps": 300, "rounds": 5},
    hamilton_rule: {"steps": 50, "rounds": 2},
    marker_relatedness: {"times": [50], "rounds": 2},
    price_partition: {"steps": 40},
}
each_measurement = pytest.mark.parametrize("measure", QUICK)


@each_measurement
def test_a_result_depends_on_seed_and_replicate_alone(measure):
    first, other_seed, other_replicate, again = (
        measure(Model(), *name, burn_in=500, **QUICK[measure])
        for name in ((1, 0), (2, 0), (1, 1), (1, 0))
    )
    assert first == again
    assert first not in (other_seed, other_replicate)


@each_measurement
@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"model": Model(well_mixed=True)}, "needs groups"),
        ({"model": Model(death_rate=0.9)}, "died out"),
        ({"model": Model(influx=1e12)}, "the limit"),
        ({"model": "defaults"}, "must be a Model"),
        ({"seed": None}, "seed is None"),
        ({"replicate": -1}, "replicate is -1"),
        ({"burn_in": 0.5}, "burn_in is 0.5"),
    ],
)
def test_bad_arguments_are_refused(measure, changes, words):
    with pytest.raises(InputError, match=words):
        measure(**{"model": Model(), "seed": 1, "replicate": 0} | changes)


@pytest.mark.parametrize(
    ("measure", "name", "value"),
    [
        (group_contest, "frequency", 50),
        (group_contest, "rounds", 0),
        (hamilton_rule, "steps", -1),
        (marker_relatedness, "times", []),
        (marker_relatedness, "times", [5, 1]),
        (price_partition, "frequency", -0.1),
    ],
)
def test_a_bad_option_is_named(measure, name, value):
    with pytest.raises(InputError, match=f"{name} is"):
        measure(Model(), 1, 0, **{name: value})
