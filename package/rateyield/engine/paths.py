"""Following one mutant under a guide, to measure only what the guide gets wrong.

A path stands for `weight` of its mutant. Weight windows copy the paths that come to matter more,
and drop at random those that come to matter less, which leaves every mean as it was.
"""

from typing import NamedTuple

import numpy as np

from rateyield.engine import luck
from rateyield.engine.guide import Floats, Guide
from rateyield.engine.invasion import PASSED, UNFINISHED, outcome
from rateyield.engine.jit import called, inlined, int64
from rateyield.engine.state import Population, Records, Rules, Scratch, copy, member
from rateyield.engine.stepping import advance
from rateyield.engine.streams import Stream, uniform

PATHS = np.dtype(
    [
        # What to do.
        ("max_steps", np.int64),
        ("allowance", np.float64),  # of `work`
        ("sure", np.float64),  # the share of all-but-certain paths that is followed to the end
        # What happened.
        ("outcomes", np.int64, (4,)),  # of the paths that were not dropped
        ("weights", np.float64, (4,)),  # of the same
        ("ages", np.float64),  # at fixation, times weight
        ("upsets", np.int64),  # paths that seemed sure to fix and did not
        ("work", np.float64),  # in steps without a guide
        ("plain_steps", np.float64),
    ]
)
FORK = np.dtype([("copies", np.int64), ("weight", np.float64), ("risk", np.float64)])

_GUIDED_STEP_COST = 4
_DROP_BELOW, _COPY_ABOVE, _MOST_COPIES = 0.4, 2.0, 1000.0
_NO_RISK = 1e-5  # from here on luck is too small to be worth measuring


class Forks(NamedTuple):
    """A stack of the states from which copies have yet to be followed."""

    states: Population
    waiting: Records
    held: Floats  # room for `luck.step_in_groups`


@called
def follow(
    trial: Population,
    rules: Rules,
    scratch: Scratch,
    guide: Guide,
    forks: Forks,
    paths: np.void,
    stream: Stream,
) -> float:
    """An unbiased estimate of a new mutant's chance to fix: the guide's, and its errors since."""
    totals, scale = trial.totals[0], guide.mutants.scale
    last_step = totals["arrival_step"] + paths["max_steps"]
    risk, weight, depth = luck.risk_of(trial, rules, guide), 1.0, 0
    chance, aim = scale * (1 - risk), _importance(guide, risk, paths["sure"])
    while True:
        steps = min(last_step - totals["steps"], int64(paths["allowance"] - paths["work"]))
        end, ratio = outcome(trial, rules), weight * _importance(guide, risk, paths["sure"]) / aim
        if end != UNFINISHED or steps <= 0 or scratch.stop[0]:
            chance += weight * ((end == PASSED) - scale * (1 - risk))
            _record(paths, end, weight, risk, totals["steps"] - totals["arrival_step"])
        elif ratio >= _DROP_BELOW or uniform(stream) < ratio:
            if ratio < _DROP_BELOW:
                weight /= ratio
            elif ratio > _COPY_ABOVE and depth < len(forks.waiting):
                fork, copies = forks.waiting[depth], int64(min(ratio, _MOST_COPIES))
                weight /= copies
                fork["copies"], fork["weight"], fork["risk"] = copies - 1, weight, risk
                copy(trial, member(forks.states, depth))
                depth += 1
            if abs(risk) < _NO_RISK:
                before = totals["steps"]
                advance(trial, rules, scratch, stream, steps, int64(2))
                paths["plain_steps"] += totals["steps"] - before
                paths["work"] += totals["steps"] - before
                continue
            if rules.split_size == 0:
                later, lucky = luck.step_well_mixed(trial, rules, guide, stream)
            else:
                later, lucky = luck.step_in_groups(trial, rules, scratch, guide, forks.held, stream)
            chance += weight * scale * (risk - later + lucky)
            risk = later
            totals["steps"] += 1
            paths["work"] += _GUIDED_STEP_COST
            continue
        if depth == 0:
            return chance
        fork = forks.waiting[depth - 1]
        copy(member(forks.states, depth - 1), trial)
        weight, risk = fork["weight"], fork["risk"]
        fork["copies"] -= 1
        depth -= fork["copies"] == 0


@inlined
def _importance(guide: Guide, risk: float, sure: float) -> float:
    """Paths matter while the guide has much to lose or to win on them."""
    return (guide.mutants.scale * max(0.0, 1 - risk) + guide.floor) * max(risk, sure)


@inlined
def _record(paths: np.void, end: int, weight: float, risk: float, age: int) -> None:
    paths["outcomes"][end] += 1
    paths["weights"][end] += weight
    paths["ages"] += weight * age * (end == PASSED)
    paths["upsets"] += end != PASSED and risk < paths["sure"]
