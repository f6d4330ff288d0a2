"""The task of a guided estimate: visiting populations, and following mutants in each."""

import math
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from rateyield.estimate import cost
from rateyield.estimate.guided.detail import Detail
from rateyield.estimate.scenario import Scenario
from rateyield.execution.tasks import Json, Piece, Stop, StoppedError, Task
from rateyield.model import STRAINS, rival

if TYPE_CHECKING:  # these are slow to import, so they wait until a task runs
    from rateyield.engine.simulation import Simulation
    from rateyield.estimate.guided.guides import Guidance, Start

_DEEPEST_FORK = 48
_LOOKS_IN_A_LIFETIME = 25


@dataclass(frozen=True)
class Schedule:
    """What is done with each population."""

    scenario: Scenario
    detail: Detail
    warm: bool  # whether it starts from the theory's stationary groups
    steps: int  # over which mutants arrive
    sure: float  # the share of all-but-certain paths that is followed to the end
    allowance: float  # of work for its paths, in steps

    @property
    def seconds(self) -> float:
        """Of the residents, who are run twice, once with look-ups."""
        step = cost.step_seconds(self.scenario.model, self.scenario.cells)
        return cost.TASK_SECONDS + step * (self.scenario.burn_in + 3 * self.steps)


@dataclass(frozen=True)
class Visits(Task):
    """Populations from number `first` on, with so many mutants in each.

    With `patience`, it returns nothing if the theory has no hope for the mutant, if a population
    uses up its allowance, or if all of them together take more than so many steps.
    """

    schedule: Schedule
    purpose: str
    first: int
    mutants: tuple[int, ...]
    patience: float | None = None

    @property
    def seconds(self) -> float:
        scenario = self.schedule.scenario
        path = cost.trial_seconds(scenario.model, scenario.cells)
        return len(self.mutants) * self.schedule.seconds + sum(self.mutants) * path

    def run(self, stop: Stop, earlier: Piece | None) -> Json:
        from rateyield.engine.simulation import with_room
        from rateyield.estimate.guided import guides

        scenario = self.schedule.scenario
        model, mutant = scenario.model, scenario.mutant
        if self.patience and not guides.has_hope(model, mutant):
            return {"visits": []}
        guidance = guides.guidance(model, mutant, self.schedule.detail)
        work = partial(self._visit_all, guidance)
        return with_room(work, model, cells=scenario.cells, mutant=mutant, stop=stop)

    def _visit_all(self, guidance: "Guidance", simulation: "Simulation") -> Json:
        visits, work = [], 0.0
        for population, mutants in enumerate(self.mutants, self.first):
            found = visit(self.schedule, guidance, simulation, self.purpose, population, mutants)
            if found is None:
                continue
            visits.append(found)
            work += found["work"]
            spent = found["work"] >= self.schedule.allowance - 1
            if self.patience and (spent or work > self.patience):
                return {"visits": []}
        return {"visits": visits}


def visit(
    schedule: Schedule,
    guidance: "Guidance",
    simulation: "Simulation",
    purpose: str,
    population: int,
    mutants: int,
) -> Json | None:
    """One population's estimate and its parts, or None if it died before any mutant arrived."""
    from rateyield.engine import arrivals, paths
    from rateyield.engine.streams import stream_for

    scenario, guide = schedule.scenario, guidance.guide
    name, quarters = scenario.name(purpose, population), None
    if schedule.warm and guidance.start:
        _found(simulation, scenario, guidance.start, guide.fewest, stream_for(*name, "start"))
        simulation.advance(stream_for(*name, "burn-in"), scenario.burn_in)
        simulation.mark_settled()
    else:
        quarters = scenario.burn(simulation, purpose, population)
    if simulation.size == 0:
        return None

    visits, followed = np.zeros(1, arrivals.VISIT), np.zeros(1, paths.PATHS)
    sums, ends = visits[0], followed[0]
    sums["look_every"] = math.ceil(
        min(schedule.steps, 1 / scenario.model.death_rate) / _LOOKS_IN_A_LIFETIME
    )
    sums["looks"], sums["mutants"] = schedule.steps // sums["look_every"], mutants
    ends["max_steps"], ends["sure"] = scenario.max_steps, schedule.sure
    ends["allowance"] = schedule.allowance
    depth = min(_DEEPEST_FORK, scenario.pool)
    held = np.empty((len(simulation.population.energy), 2))
    forks = paths.Forks(simulation.new_pool(depth), np.zeros(depth, paths.FORK), held)
    streams = stream_for(*name, "paths")[None].repeat(3, axis=0)
    streams[0] = stream_for(*name, "residents")
    world = simulation.bench, simulation.rules, simulation.scratch, guide
    arrivals.survey(visits, *world, streams[0].copy())
    arrivals.invade(visits, followed, *world, forks, streams)
    if simulation.scratch.stop[0]:
        raise StoppedError

    looks = int(sums["looks"])
    relative, probability = (sums["guess"] + sums["correction"]) / looks
    means = {
        key: float(sums[key]) / looks for key in ("cells", "control", "fixed", "ages", "unfinished")
    }
    return means | {
        "mutants": mutants,
        "quarters": quarters,
        "relative": float(relative),
        "probability": float(probability),
        "guess": float(sums["guess"][0]) / looks,
        "path_variance": float(sums["squares"]) / looks**2,
        "outcomes": ends["outcomes"].tolist(),
        **{key: ends[key].item() for key in ("upsets", "work", "plain_steps")},
    }


def _found(
    simulation: "Simulation", scenario: Scenario, start: "Start", fewest: int, stream: np.ndarray
) -> None:
    from rateyield.engine.simulation import CENSUS
    from rateyield.engine.streams import uniforms

    def draw(chances: np.ndarray, draws: np.ndarray) -> np.ndarray:
        cumulative = np.cumsum(chances)
        return np.asarray(np.searchsorted(cumulative, draws * cumulative[-1]))

    draws = uniforms(stream, 1 + 2 * (fewest + len(start.counts)))
    census = np.zeros(fewest + int(draw(start.counts, draws[0])), CENSUS)
    states, within = draws[1 : 1 + 2 * len(census)].reshape(2, -1)
    levels, sizes = np.unravel_index(draw(start.states, states), start.states.shape)
    census["group"], census["cells"] = np.arange(len(census)), sizes + 1
    census["strain"] = STRAINS.index(rival(scenario.mutant))
    energies = np.maximum(0, start.levels.energy(levels + within - 0.5))
    census["energy"] = scenario.model.energy_max * energies
    simulation.restore(census)
