"""Processor time against the baselines: for direct trials, and to a given standard error."""

import math
from collections.abc import Callable, Iterator

import contenders
from contenders import Tally, timed
from rateyield import Model, fixation
from rateyield.predictions.cohort_map import founders

Row = dict[str, object]

LARGE_GROUPS = Model(gamma=2.5, delta=0.25, epsilon=5, group_max=21)
# A name, the model, the least speed-up over C that is aimed at, and the goal.
DIRECT = [
    ("Groups of 10, 260 cells", Model(), 15, 30),
    ("Groups of 10, 2,000 cells", Model(influx=190), 15, 30),
    ("Groups of 4, 260 cells", Model(group_max=4), 15, 30),
    ("Groups of 21, 220 cells", LARGE_GROUPS, 15, 30),
    ("Well mixed, 200 cells", Model(influx=19, well_mixed=True), 15, None),
    ("Well mixed, 2,000 cells", Model(influx=190, well_mixed=True), 15, None),
    ("Well mixed, 20,000 cells", Model(influx=1900, well_mixed=True), 15, None),
    ("Migration 0.001, 260 cells", Model(migration=0.001), 5, 15),
    ("Migration 0.01, 260 cells", Model(migration=0.01), 5, 15),
]
# The same, with the precision and the populations of the product's run.
ESTIMATES = [
    ("Groups of 10, the default model", Model(), 50, 200, 0.015, 200),
    (
        "Groups of 10, Γ = 2.5, Δ = 0.25, ε = 5",
        LARGE_GROUPS.replace(group_max=10),
        50,
        200,
        0.015,
        200,
    ),
    ("Groups of 21, the same", LARGE_GROUPS, 200, 1000, 0.04, 64),
    ("Groups of 25, the same", LARGE_GROUPS.replace(group_max=25), 200, 1000, 0.06, 48),
    ("Groups of 10, Δ = 1, 25 cells", Model(delta=1, influx=1.2), 200, 1000, 0.2, 64),
]
_ROUNDS, _SECONDS = 3, 0.3
_BURN_IN = 1000
_MESA_CELL_STEPS = 400_000  # of residents, since one trial could take it minutes


def direct_trials() -> Iterator[Row]:
    for name, model, least, goal in DIRECT:
        ours, c = _cell_step_seconds(model, contenders.product, contenders.c)
        steps = math.ceil(_MESA_CELL_STEPS / founders(model, "fast"))
        mesa, seconds = timed(contenders.mesa, model, 1, steps, 0)
        yield {
            "work": name,
            "rateyield_ns": 1e9 * ours,
            "c_ns": 1e9 * c,
            "mesa_ns": 1e9 * seconds / mesa["cell_steps"],
            "speed_up": c / ours,
            "least": least,
            "goal": goal,
        }


def _cell_step_seconds(model: Model, *runs: Callable[..., Tally]) -> list[float]:
    """Trials differ hugely in length, so time is divided by the work done, not by their number.

    The simulators take turns, so that a busy machine slows them alike.
    """
    sizes = []
    for run in runs:
        trials = 5
        while (seconds := timed(run, model, 0, 0, trials)[1]) < _SECONDS / 5:
            trials *= 2
        sizes.append(math.ceil(trials * _SECONDS / seconds))
    spent, done = [0.0] * len(runs), [0.0] * len(runs)
    for seed in range(1, _ROUNDS + 1):
        for index, (run, trials) in enumerate(zip(runs, sizes, strict=True)):
            tally, seconds = timed(run, model, seed, _BURN_IN, trials)
            spent[index] += seconds
            done[index] += tally["cell_steps"]
    return [seconds / cell_steps for seconds, cell_steps in zip(spent, done, strict=True)]


def variance_times_time() -> Iterator[Row]:
    """Relative variance × seconds: the seconds that a standard error of 100% would take."""
    for name, model, least, goal, precision, populations in ESTIMATES:
        (before,) = _cell_step_seconds(model, contenders.c)
        result, seconds = timed(
            fixation,
            model,
            precision=precision,
            populations=populations,
            seed=1,
            workers=1,
            progress=False,
        )
        (after,) = _cell_step_seconds(model, contenders.c)
        # C would need hours to see enough fixations. A trial's mean work is the same in any
        # simulator, so the product measures it.
        trials = min(100_000, math.ceil(300 / result.probability))
        work = contenders.product(model, 2, result.burn_in, trials)
        c_trial = (before + after) / 2 * work["cell_steps"] / work["trials"]
        c = c_trial * (1 / result.probability - 1)
        ours = seconds * (result.relative_se / result.relative) ** 2
        yield {
            "work": name,
            "probability": result.probability,
            "rateyield_seconds": ours,
            "c_seconds": c,
            "speed_up": c / ours,
            "least": least,
            "goal": goal,
        }
