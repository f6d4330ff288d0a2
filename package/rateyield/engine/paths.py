"""Following one arrival of mutants under a guide, to measure only what the guide gets wrong.

A path stands for `weight` of its arrival. Weight windows (Booth and Hendricks 1984) split the paths
that come to matter more, and play Russian roulette with those that come to matter less, which
leaves every mean as it was.
"""

import math
from typing import NamedTuple

import numpy as np

from rateyield.engine import control_variate
from rateyield.engine.guide import Guide, Tangent, floor_of
from rateyield.engine.invasion import PASSED, TIME_BINS, UNFINISHED, outcome, time_bin
from rateyield.engine.jit import called, inlined, int64
from rateyield.engine.state import Population, Queue, Records, Rules, Scratch, copy, member, size
from rateyield.engine.stepping import advance
from rateyield.engine.streams import Stream, uniform

LEVELS = 64  # of the guide's chance, each twice the one before, from twice the typical one

PATHS = np.dtype(
    [
        # What to do.
        ("max_steps", np.int64),
        ("step_seconds", np.float64, (2,)),  # nominal: for a step, and for each cell in it
        ("guide_cost", np.float64, (2,)),  # in plain steps: of a look at all groups, and of a step
        ("hold", np.int64),  # the most steps between two such looks
        ("allowance", np.float64),  # of `seconds`
        ("is_pilot", np.bool_),  # which takes the guide's word for a path that it cuts short
        ("sure", np.float64),  # the least share of the paths that is followed to fixation
        ("youth", np.float64),  # the steps after which paths are thinned for their cost
        ("crowd", np.float64),  # and likewise the mutant cells
        # For a bound: the levels after which a path is left, and the steps between two looks.
        ("top", np.int64),
        ("stride", np.int64),
        ("importance", np.float64, (LEVELS + 1,)),  # by the levels passed, beyond the guide's word
        ("trust", np.float64),  # the `seconds` after which that is dropped, as it floods the run
        ("learns_from", np.float64),  # the least share of either strain at which to `_learn`
        # What happened. Weighted sums are of N_st/K.
        ("outcomes", np.int64, (4,)),  # of the paths that were not dropped
        ("weights", np.float64, (4,)),  # of the same
        ("reached", np.float64, (LEVELS,)),  # the weight that passed each level
        ("passes", np.int64, (LEVELS,)),  # and the number of paths
        ("ages", np.float64),  # at fixation, times the chance that the path stands for
        ("times", np.float64, (TIME_BINS,)),  # those chances, by `time_bin`
        ("drifts", np.float64, (2,)),  # see `_learn`
        ("spreads", np.float64, (3,)),
        ("upsets", np.int64),  # paths that seemed sure to fix and did not
        ("seconds", np.float64),
        ("sure_seconds", np.float64),  # of the paths that only `sure` kept
    ]
)
FORK = np.dtype(
    [("copies", np.int64), ("level", np.int64)]
    + [(name, np.float64) for name in ("weight", "chance", "expected")]
)

_DROP_BELOW, _COPY_ABOVE, _MOST_COPIES = 0.4, 2.0, 1000.0
_CERTAIN = 1e-5  # within this of fixation, the control variate is too small to be worth its cost
_LONGEST_STRIDE = 1000  # steps without the guide


class Forks(NamedTuple):
    """A stack of the states from which copies have yet to be followed."""

    states: Population
    waiting: Records
    memory: tuple[Records, Queue]  # for `control_variate.steps_in_groups`


@called
def follow(
    trial: Population,
    rules: Rules,
    scratch: Scratch,
    guide: Guide,
    forks: Forks,
    paths: np.void,
    chance: float,
    stands_for: tuple[float, float],
    stream: Stream,
) -> float:
    """An unbiased estimate of what the guide's `chance` lacks of the true chance of fixation.

    The arrival `stands_for` so much of the relative probability, and of the plain one.
    """
    totals, (score, share) = trial.totals[0], stands_for
    aim, weight = (max(0.0, chance) + floor_of(guide)) * max(1 - chance, paths["sure"], 1e-3), 1.0
    error, expected, depth, level = 0.0, 0.0, 0, 0
    threshold = 2 * guide.typical
    while True:
        age, end = totals["steps"] - totals["arrival_step"], outcome(trial, rules)
        spent = age >= paths["max_steps"] or paths["seconds"] >= paths["allowance"]
        # For a bound, a path that is cut short counts as one that fixed.
        wins = end == PASSED or (paths["top"] < LEVELS and spent and end == UNFINISHED)
        while level < paths["top"] and (chance >= threshold or wins):
            paths["reached"][level] += score * weight
            paths["passes"][level] += 1
            level, threshold = level + 1, 2 * threshold
        # Paths matter while the guide has much to lose or to win on them, and less as they grow.
        mutants = totals["cells"][np.uint64(rules.mutant)]
        doubt = (1 - chance) / math.sqrt(1 + age / paths["youth"] + mutants / paths["crowd"])
        ratio = weight * (max(0.0, chance) + floor_of(guide)) * max(doubt, paths["sure"]) / aim
        ratio *= paths["importance"][level] if paths["seconds"] < paths["trust"] else 1.0
        if level == paths["top"] < LEVELS or (paths["is_pilot"] and spent and end == UNFINISHED):
            paths["weights"][UNFINISHED] += score * weight * paths["is_pilot"]
        elif end != UNFINISHED or spent or scratch.stop[0]:
            error += weight * ((end == PASSED) - chance)
            paths["outcomes"][end] += 1
            paths["weights"][end] += score * weight
            paths["upsets"] += end != PASSED and 1 - chance < paths["sure"]
            if end == PASSED:
                paths["ages"] += share * weight * age
                paths["times"][time_bin(age)] += share * weight
        elif ratio >= _DROP_BELOW or uniform(stream) < ratio:
            if ratio < _DROP_BELOW:
                weight /= ratio
            elif ratio > _COPY_ABOVE and depth < len(forks.waiting):
                fork, copies = forks.waiting[depth], int64(min(ratio, _MOST_COPIES))
                weight /= copies
                fork["copies"], fork["level"] = copies - 1, level
                fork["weight"], fork["chance"], fork["expected"] = weight, chance, expected
                copy(trial, member(forks.states, depth))
                depth += 1
            certain, steps, left = abs(1 - chance) < _CERTAIN, 0.0, paths["max_steps"] - age
            stride = _LONGEST_STRIDE if certain else min(paths["stride"], age >> 5)
            if stride > 0:
                advance(trial, rules, scratch, stream, min(stride, left), int64(2))
                steps += totals["steps"] - totals["arrival_step"] - age
            if not certain and (stride == 0 or outcome(trial, rules) == UNFINISHED):
                start = totals["steps"]
                if rules.split_size == 0:
                    step = control_variate.step_well_mixed(trial, rules, guide, stream)
                else:
                    # The first few mutants are in mixed groups, whose fate turns on little energy.
                    hold = min(1 + 2 * mutants // rules.split_size, paths["hold"], left)
                    step = control_variate.steps_in_groups(
                        trial, rules, scratch, guide, forks.memory, hold, stream
                    )
                later, control, at = step
                error += weight * (later - chance - control)
                if paths["learns_from"] < expected < 1 - paths["learns_from"]:
                    _learn(paths, at, at.share - expected, control)
                expected = at.share + control / at.by_share if at.share else 0.0
                chance = later
                steps += paths["guide_cost"][0] + paths["guide_cost"][1] * (totals["steps"] - start)
            seconds = steps * (paths["step_seconds"][0] + paths["step_seconds"][1] * size(trial))
            paths["seconds"] += seconds
            paths["sure_seconds"] += seconds * (doubt < paths["sure"])
            continue
        if depth == 0:
            return error
        fork = forks.waiting[depth - 1]
        copy(member(forks.states, depth - 1), trial)
        weight, chance, level = fork["weight"], fork["chance"], fork["level"]
        threshold = guide.typical * 2.0 ** (level + 1)
        expected = fork["expected"]
        fork["copies"] -= 1
        depth -= fork["copies"] == 0


@inlined
def _learn(paths: np.void, at: Tangent, change: float, control: float) -> None:
    """Sum the change in the mutants' share that the guide does not foresee, and half its variance,
    by powers of the share. In a diffusion, their ratio is the 2Ns that the guide lacks.
    """
    spread = (control / at.by_share) ** 2 / 2
    drift = change - spread * at.selection
    for power in range(3):
        if power < 2:
            paths["drifts"][power] += drift
        paths["spreads"][power] += spread
        drift, spread = drift * at.share, spread * at.share
