"""Dealing a number of trials out to populations and tasks, and collecting their tallies."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice

from rateyield.estimate import cost
from rateyield.estimate.levels import Plan
from rateyield.estimate.settings import MOST_TRIALS
from rateyield.estimate.splitting import Tally
from rateyield.estimate.trials import Block, Scenario
from rateyield.execution.tasks import Job, Round

_BLOCK_SECONDS = 0.4
_ROUND_BLOCKS = 4096
_LEAST_PASSING = 400  # paths at the busiest level of a whole run


@dataclass
class Sample:
    """A tally for each population that lived, and how its burn-in went."""

    tallies: list[Tally] = field(default_factory=list)
    quarters: list[list[float]] = field(default_factory=list)
    populations: int = 0


def sample(
    scenario: Scenario,
    purpose: str,
    plan: Plan,
    populations: int,
    trials: int,
    trials_after: float = 0,
) -> Job[Sample]:
    """`trials_after` are those that the job expects to run later, for its progress."""
    found = Sample(populations=populations)
    blocks = _blocks(scenario, purpose, plan, populations, trials)
    while tasks := list(islice(blocks, _ROUND_BLOCKS)):
        trials -= sum(task.trials for task in tasks)
        results = yield Round(tasks, (trials + trials_after) * plan.seconds)
        for task, result in zip(tasks, results, strict=True):
            if result["died"]:
                continue
            if task.block == 0:
                found.tallies.append(Tally())
                found.quarters.append(result["quarters"])
            found.tallies[-1].add(Tally(**result["tally"]))
    # Residents on the brink may never live to see a mutant.
    found.tallies = [tally for tally in found.tallies if tally.trials]
    return found


def block_trials(scenario: Scenario, plan: Plan) -> int:
    """The trials of one task: few enough to save often, enough to outweigh the burn-in."""
    seconds = _block_seconds(scenario)
    if not plan.levels:  # whatever a pilot said, so that all direct runs can share their blocks
        return math.ceil(seconds / cost.trial_seconds(scenario.model, scenario.cells))
    run_trials = _run_trials(scenario, plan)
    return run_trials * max(1, round(seconds / plan.seconds / run_trials))


def _block_seconds(scenario: Scenario) -> float:
    return max(_BLOCK_SECONDS, 10 * scenario.setup_seconds)


def _run_trials(scenario: Scenario, plan: Plan) -> int:
    """The trials of one run. Large runs vary least, but what passes a level should fit the pool."""
    if not plan.levels:
        return MOST_TRIALS
    most = min(0.8 * scenario.pool / plan.most_passing, _block_seconds(scenario) / plan.seconds)
    return math.ceil(max(_LEAST_PASSING / plan.most_passing, most))


def _blocks(
    scenario: Scenario, purpose: str, plan: Plan, populations: int, trials: int
) -> Iterator[Block]:
    most, run_trials = block_trials(scenario, plan), _run_trials(scenario, plan)
    for population in range(populations):
        share = trials // populations + (population < trials % populations)
        for block, start in enumerate(range(0, share, most)):
            size = min(most, share - start)
            yield Block(scenario, purpose, population, block, plan, run_trials, size)
