"""The three simulators behind one signature, and the check that they give the same answers."""

import math
import time
from collections.abc import Callable, Iterator
from typing import TypeVar

import mesa_model
import plain_c
import tables
from rateyield import Model, fixation
from rateyield.estimate import intervals, summary
from rateyield.estimate.settling import longest_wait

Result = TypeVar("Result")
Tally = dict[str, float]
DISAGREEMENT = 5  # standard errors

# Small populations, in which Mesa can afford enough fixations.
_CHECKED = {
    "In groups": Model(influx=3, delta=0.3, group_max=6),
    "Well mixed": Model(influx=20, delta=0.05, well_mixed=True),
    "With migration": Model(influx=8, delta=0.09, group_max=6, migration=0.005),
}


def product(model: Model, seed: int, burn_in: int, trials: int) -> Tally:
    result = fixation(
        model, populations=1, trials=trials, burn_in=burn_in, seed=seed, workers=1, progress=False
    )
    # Unlike the baselines, it is not credited with the steps of its burn-in.
    return {"cell_steps": summary.combined(result.tallies).cell_steps, "trials": result.trials}


def c(model: Model, seed: int, burn_in: int, trials: int) -> Tally:
    return plain_c.invade(model, seed, burn_in, _wait(model), trials)


def mesa(model: Model, seed: int, burn_in: int, trials: int) -> Tally:
    return mesa_model.invade(model, seed, burn_in, _wait(model), trials)


def _wait(model: Model) -> int:
    return longest_wait(model, "fast", splitting=False)


def timed(work: Callable[..., Result], *arguments: object, **named: object) -> tuple[Result, float]:
    """The result, and the processor seconds of all this process's threads."""
    start = time.process_time()
    result = work(*arguments, **named)
    return result, time.process_time() - start


def agreement() -> Iterator[list[str]]:
    """Rows of N_st and the relative fixation probability. Exits if a baseline disagrees."""
    burn_in = 1500
    for name, model in _CHECKED.items():
        tallies = fixation(
            model, populations=128, trials=40_000, burn_in=burn_in, seed=1, progress=False
        ).tallies
        ours = [
            {"trials": t.trials, "size": t.size, "size_if_fixed": t.reached[-1]} for t in tallies
        ]
        theirs = {
            "C": [c(model, seed, burn_in, 200) for seed in range(64)],
            "Mesa": [mesa(model, seed, burn_in, 5) for seed in range(40)],
        }
        for quantity, key in (("N_st", "size"), ("relative fixation", "size_if_fixed")):
            mean, se = _mean(ours, key)
            row = [f"{name}: {quantity}", tables.with_error(mean, se)]
            for label, sample in theirs.items():
                other, other_se = _mean(sample, key)
                row.append(tables.with_error(other, other_se))
                if not abs(other - mean) < DISAGREEMENT * math.hypot(se, other_se):
                    raise SystemExit(f"{label} disagrees with rateyield: {row}")
            yield row


def _mean(tallies: list[Tally], key: str) -> tuple[float, float]:
    return intervals.ratio_and_se([t[key] for t in tallies], [t["trials"] for t in tallies])
