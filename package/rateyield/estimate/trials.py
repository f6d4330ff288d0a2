"""The tasks of a fixation estimate: the pilot's ladder, and blocks of trials."""

import math
from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING

from rateyield.estimate import cost, levels, splitting
from rateyield.estimate.settling import longest_wait, settle
from rateyield.estimate.splitting import Tally
from rateyield.execution.tasks import Json, Piece, Stop, Task
from rateyield.model import Model, Strain, rival
from rateyield.predictions.cohort_map import founders

if TYPE_CHECKING:
    from rateyield.engine.simulation import Simulation
    from rateyield.estimate.invader import Invader

_POOL_BYTES, _LARGEST_POOL = 32_000_000, 4096
_LADDER_POPULATIONS = 8


@dataclass(frozen=True)
class Scenario:
    model: Model
    mutant: Strain
    seed: int
    burn_in: int
    max_steps: int

    @property
    def cells(self) -> int:
        return founders(self.model, rival(self.mutant))

    @property
    def pool(self) -> int:
        """How many states splitting keeps at a level."""
        each = 200 + (0 if self.model.well_mixed else 40 * self.cells)
        return min(_LARGEST_POOL, max(2, _POOL_BYTES // each))

    @property
    def setup_seconds(self) -> float:
        steps = self.burn_in + 10 / self.model.death_rate
        return cost.TASK_SECONDS + steps * cost.step_seconds(self.model, self.cells)

    def invade(
        self,
        work: Callable[["Invader"], Json],
        population: tuple[str, int],
        block: int,
        stop: Stop,
        *,
        splits: bool,
    ) -> Json:
        """Settle a population and do `work` on it. All blocks of one population start alike."""
        from rateyield.engine.simulation import with_room
        from rateyield.engine.streams import stream_for
        from rateyield.estimate.invader import Invader

        name = (self.seed, self.model.to_dict(), self.mutant, *population)

        def settled(simulation: "Simulation") -> Json:
            stream = stream_for(*name, "burn-in")
            quarters = settle(simulation, rival(self.mutant), self.burn_in, stream)
            # A well-mixed population divides in step, so the first mutant must not come at a set
            # time. This wait spans some thirty cycles.
            longest = math.ceil(min(20 / self.model.death_rate, 1e12))
            simulation.advance(stream, int(stream_for(*name, "wait")[0]) % longest)
            if simulation.size == 0:
                return {"died": True}
            simulation.mark_settled()
            invader = Invader(
                simulation,
                (*name, block),
                mutant=self.mutant,
                max_steps=self.max_steps,
                longest_wait=longest_wait(self.model, rival(self.mutant), splitting=splits),
                pool=self.pool if splits else 0,
            )
            return {"died": False, "quarters": quarters, **work(invader)}

        return with_room(settled, self.model, cells=self.cells, mutant=self.mutant, stop=stop)


@dataclass(frozen=True)
class Ladder(Task):
    """The first pilot: `levels.climb` on one population."""

    scenario: Scenario
    hits: int
    budget: float
    floor: float

    @property
    def seconds(self) -> float:
        trial = cost.trial_seconds(self.scenario.model, self.scenario.cells)
        return self.scenario.setup_seconds + min(self.budget, 10 * self.hits * trial)

    def run(self, stop: Stop, earlier: Piece | None) -> Json:
        for population in range(_LADDER_POPULATIONS):
            name = ("ladder", population)
            result = self.scenario.invade(self._climb, name, 0, stop, splits=True)
            if not result["died"]:
                return result
        return {"rungs": [], "seconds": 0.0}

    def _climb(self, invader: "Invader") -> Json:
        model = self.scenario.model
        costs: list[float] = []

        def seconds(attempt: splitting.Attempt) -> float:
            costs.append(cost.work_seconds(model, attempt.steps, attempt.cell_steps))
            return costs[-1]

        # The ladder goes a little below the floor, so that a bound's margin does not exceed it.
        least_chance = self.floor / 3 / self.scenario.cells
        rungs = levels.climb(
            invader, hits=self.hits, seconds=seconds, budget=self.budget, least_chance=least_chance
        )
        # JSON has no infinity.
        return {
            "rungs": [
                [r.level if r.level < math.inf else None, r.chance, r.seconds] for r in rungs
            ],
            "seconds": sum(costs),
        }

    @staticmethod
    def rungs(result: Json) -> list[levels.Rung]:
        return [
            levels.Rung(math.inf if level is None else level, chance, seconds)
            for level, chance, seconds in result["rungs"]
        ]


@dataclass(frozen=True)
class Block(Task):
    """Some of one population's trials, in runs of at most `run_trials`."""

    scenario: Scenario
    purpose: str
    population: int
    block: int
    plan: levels.Plan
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
        # Direct trials can go on from anywhere, but splitting only from the end of a whole run.
        if earlier is not None and self.plan.levels and earlier.size % self.run_trials:
            earlier = None
        return self.scenario.invade(
            lambda invader: {"tally": asdict(self._tally(invader, earlier))},
            (self.purpose, self.population),
            self.block,
            stop,
            splits=bool(self.plan.levels),
        )

    def _tally(self, invader: "Invader", earlier: Piece | None) -> Tally:
        tally, done = Tally(), 0
        if earlier is not None:
            tally, done = Tally(**earlier.result["tally"]), earlier.size
            invader.skip(done)
            invader.run_number += done // self.run_trials
        for start in range(done, self.trials, self.run_trials):
            efforts = self.plan.efforts(min(self.run_trials, self.trials - start))
            tally.add(splitting.run(invader, self.plan.levels, efforts))
        return tally
