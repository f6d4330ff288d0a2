"""Dealing trials out to populations in blocks, running a block, and collecting the tallies."""

import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING

from rateyield.estimate import cost, splitting
from rateyield.estimate.levels import Plan
from rateyield.estimate.scenario import Scenario
from rateyield.estimate.settings import MOST_TRIALS
from rateyield.estimate.splitting import Tally
from rateyield.execution.tasks import Job, Json, Piece, Round, Stop, Task

if TYPE_CHECKING:
    from rateyield.engine.simulation import Simulation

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


@dataclass(frozen=True)
class Block(Task):
    """Some of one population's trials, in runs of at most `run_trials`."""

    scenario: Scenario
    purpose: str
    population: int
    block: int
    plan: Plan
    run_trials: int
    trials: int

    @property
    def size(self) -> int:
        return self.trials

    @property
    def seconds(self) -> float:
        return self.scenario.setup_seconds + self.trials * self.plan.seconds

    def describe(self) -> Json:
        description = super().describe()
        del description["trials"]
        description["plan"] = [self.plan.levels, self.plan.ratios]
        return description

    def run(self, stop: Stop, earlier: Piece | None) -> Json:
        from rateyield.engine.simulation import with_room

        scenario, work = self.scenario, partial(self._invade, earlier)
        return with_room(
            work, scenario.model, cells=scenario.cells, mutant=scenario.mutant, stop=stop
        )

    def _invade(self, earlier: Piece | None, simulation: "Simulation") -> Json:
        splits = bool(self.plan.levels)
        settled = self.scenario.settle(
            simulation, self.purpose, self.population, self.block, splits=splits
        )
        if settled is None:
            return {"died": True}
        invader, quarters = settled
        tally, done = Tally(), 0
        # Direct trials can go on from anywhere, but splitting only from the end of a whole run.
        if earlier is not None and not (splits and earlier.size % self.run_trials):
            tally, done = Tally(**earlier.result["tally"]), earlier.size
            invader.skip(done)
            invader.run_number += done // self.run_trials
        for start in range(done, self.trials, self.run_trials):
            efforts = self.plan.efforts(min(self.run_trials, self.trials - start))
            tally.add(splitting.run(invader, self.plan.levels, efforts))
        return {"died": False, "quarters": quarters, "tally": asdict(tally)}


def _blocks(
    scenario: Scenario, purpose: str, plan: Plan, populations: int, trials: int
) -> Iterator[Block]:
    most, run_trials = block_trials(scenario, plan), _run_trials(scenario, plan)
    for population in range(populations):
        share = trials // populations + (population < trials % populations)
        for block, start in enumerate(range(0, share, most)):
            size = min(most, share - start)
            yield Block(scenario, purpose, population, block, plan, run_trials, size)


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
