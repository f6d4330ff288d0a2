"""The engine's counts, lists and tickets stay consistent, and its room never shows in a result."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.both_simulators import mixed_start, simulation_of
from rateyield import Model
from rateyield.engine.feeding import LARGEST_TABULATED
from rateyield.engine.simulation import Simulation, with_room
from rateyield.engine.state import NONE, OutOfRoomError
from rateyield.engine.streams import stream_for
from rateyield.execution.tasks import StoppedError, new_stop
from rateyield.model import split_size

MODELS = st.builds(
    Model,
    influx=st.floats(1, 60),
    death_rate=st.sampled_from([0.02, 0.1, 0.3, 0.6]),
    atp_max=st.floats(1, 25),
    epsilon=st.floats(0.5, 10),
    group_max=st.integers(2, 12) | st.sampled_from([63, 64, 65, 100]),
    migration=st.sampled_from([0, 0.02, 0.5, 1]),
    conventions=st.sampled_from(["text", "figure"]),
)


def chain(cohorts, slot):
    slots = []
    while slot != NONE:
        slots.append(int(slot))
        assert len(slots) <= len(cohorts), "a list of cohorts runs in a circle"
        slot = cohorts["next"][slot]
    return slots


def check_books(simulation):
    population, totals, full = (
        simulation.population,
        simulation.totals,
        split_size(simulation.model),
    )
    cohorts, groups = population.cohorts[: totals["slots"]], population.groups[: totals["groups"]]
    living = []
    for number, group in enumerate(groups):
        slots = chain(cohorts, group["first"])
        members = cohorts[slots]
        efficient, fast = np.bincount(members["strain"], members["cells"], 2)
        assert (members["group"] == number).all()
        assert (members["cells"] > 0).all()
        assert group["cells"].tolist() == [efficient, fast]
        assert 0 < efficient + fast < full
        if full <= LARGEST_TABULATED:
            places = (members["strain"] * full + efficient) * full + fast
            assert (population.gain_place[slots] == places).all()
        living += slots
    vacant = chain(cohorts, totals["vacant"])
    assert sorted(living + vacant) == list(range(len(cohorts)))
    assert not cohorts["cells"][vacant].any()
    assert not population.energy[vacant].any()
    assert not population.gain_place[vacant].any()
    assert (groups["cells"].sum(axis=0) == totals["cells"]).all()
    tickets = np.bincount(population.urn[: totals["tickets"]], minlength=len(cohorts))
    assert (tickets == cohorts["tickets"]).all()
    assert (tickets >= cohorts["cells"]).all()


@settings(max_examples=80, derandomize=True, deadline=None, database=None)
@given(model=MODELS, cells=st.integers(1, 130), steps=st.integers(1, 25))
def test_the_books_balance(model, cells, steps):
    def work(simulation):
        stream = stream_for("books")
        simulation.restore(mixed_start(model, cells))
        for _ in range(2):
            simulation.advance(stream, steps)
            check_books(simulation)
            simulation.introduce(stream, 2)
        check_books(simulation)

    with_room(work, model, cells=cells)


@pytest.mark.parametrize("group_max", [4, None])
def test_running_sums_are_those_of_the_steps(group_max):
    model = Model(influx=3, group_max=group_max)
    history = simulation_of(model, mixed_start(model, 30)).record(stream_for("sums"), 300, 1)
    np.testing.assert_array_equal(history["steps"], np.arange(1, 301))
    np.testing.assert_array_equal(history["cell_steps"], history["cells"].sum(axis=1).cumsum())
    np.testing.assert_array_equal(history["group_steps"], history["groups"].cumsum())


@pytest.mark.parametrize("group_max", [4, None])
@pytest.mark.parametrize("strains", [1, 2])
def test_a_run_ends_at_the_step_that_leaves_too_few_strains(group_max, strains):
    model = Model(death_rate=0.6, group_max=group_max)
    simulation = simulation_of(model, mixed_start(model, 30))
    history = simulation.record(stream_for("ends"), 200, 1, strains=strains)
    enough = (history["cells"] > 0).sum(axis=1) >= strains
    assert not enough[-1]
    assert simulation.totals["steps"] == enough.sum() + 1


GROWING = [
    Model(),
    Model(group_max=2),
    Model(group_max=80, influx=100),
    Model(migration=0.5, group_max=5),
    Model(migration=1e-3, conventions="figure"),
]


def grow(simulation, pieces=1):
    stream = stream_for("growing")
    simulation.found("fast", 5)
    simulation.introduce(stream, 2)
    for _ in range(pieces):
        simulation.advance(stream, 600 // pieces)
    return simulation.census().tolist(), simulation.totals.tobytes(), stream.tolist()


@pytest.mark.parametrize("model", GROWING)
def test_a_retry_after_an_overflow_gives_the_same_result(model):
    with pytest.raises(OutOfRoomError):
        grow(Simulation(model, "efficient", 5, new_stop()))
    assert with_room(grow, model, cells=5) == grow(Simulation(model, "efficient", 9999, new_stop()))


@pytest.mark.parametrize("model", [*GROWING, Model(well_mixed=True)])
def test_neither_earlier_work_nor_pauses_change_a_result(model):
    simulation = Simulation(model, "efficient", 9999, new_stop())
    first = grow(simulation)
    simulation.advance(stream_for("other work"), 500)
    assert grow(simulation, pieces=6) == first


@pytest.mark.parametrize("group_max", [10, None])
def test_the_stop_flag_ends_a_run(group_max):
    simulation = Simulation(Model(group_max=group_max), "efficient", 1000, stop := new_stop())
    simulation.found("fast", 200)
    stop[0] = 1
    with pytest.raises(StoppedError):
        simulation.advance(stream_for("stop"), 1000)
    assert simulation.totals["steps"] == 0
