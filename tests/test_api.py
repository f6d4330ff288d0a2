import inspect
import subprocess
import sys
import threading

import pytest

import rateyield
from rateyield import InputError, Model, ResultWarning

SMALL = Model(influx=5)
CALLS = {
    "simulate": {"steps": 500, "mutants": 5},
    "stationary": {"populations": 4, "burn_in": 3000, "steps": 500},
    "fixation": {"populations": 4, "burn_in": 3000, "trials": 200},
}
FUNCTIONS = [*CALLS, "theory", "sweep", "plot"]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_all_but_the_first_argument_are_keyword_only(name):
    assert name in rateyield.__all__
    _, *others = inspect.signature(getattr(rateyield, name)).parameters.values()
    assert all(other.kind in (other.KEYWORD_ONLY, other.VAR_KEYWORD) for other in others)


def test_subpackages_do_not_displace_the_functions_of_the_same_name():
    script = """
import sys, rateyield
from rateyield.plot import panels
from rateyield.sweep import output
from rateyield.theory import paper
assert all(map(callable, (rateyield.plot, rateyield.sweep, rateyield.theory)))
assert not {"matplotlib", "numba", "typer", "rateyield_validation"} & sys.modules.keys()
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.filterwarnings("ignore::rateyield.ResultWarning")
@pytest.mark.parametrize("name", CALLS)
def test_the_seed_and_not_the_workers_decides_the_result(name):
    def result(**more):
        record = getattr(rateyield, name)(SMALL, **CALLS[name], **more).to_dict()
        return record.pop("seed"), record

    seed, drawn = result(workers=1)
    assert result(seed=seed, workers=3) == (seed, drawn)
    assert result(seed=1, workers=1)[1] != result(seed=2, workers=1)[1]


def test_a_trajectory_starts_with_its_mutants_and_keeps_its_last_step():
    course = rateyield.simulate(SMALL, steps=25, every=10, mutants=4, mutant="fast", seed=1)
    assert course.step == (0, 10, 20, 25)
    assert course.fast[0] == 4 < course.efficient[0]
    assert len(course.groups) == 4


@pytest.mark.parametrize("name", ["stationary", "fixation"])
def test_a_warning_points_at_the_caller_and_stays_with_the_result(name):
    with pytest.warns(ResultWarning) as caught:
        result = getattr(rateyield, name)(Model(gamma=0.001), **CALLS[name], seed=1)
    assert tuple(str(warning.message) for warning in caught) == result.warnings
    assert {warning.filename for warning in caught} == {__file__}


def test_no_thread_outlives_its_call():
    before = set(threading.enumerate())
    rateyield.simulate(SMALL, steps=10, workers=2)
    for thread in set(threading.enumerate()) - before:
        thread.join(60)
    assert set(threading.enumerate()) <= before


@pytest.mark.parametrize("name", [*CALLS, "theory"])
def test_the_model_must_be_a_model(name):
    with pytest.raises(InputError, match="must be a Model"):
        getattr(rateyield, name)({"gamma": 2}, **CALLS.get(name, {}))


def test_a_trajectory_is_drawn_with_its_counts():
    course = rateyield.simulate(SMALL, steps=50, mutants=5, seed=1)
    cells, groups = rateyield.plot(course).axes
    assert {course.efficient, course.fast} <= {tuple(line.get_ydata()) for line in cells.lines}
    assert tuple(groups.lines[0].get_ydata()) == course.groups
