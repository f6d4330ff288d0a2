"""Branches of the kernels that ordinary runs take by the rarest chance, or never."""

import contextlib
import math
from dataclasses import dataclass

import numpy as np

from rateyield.engine import arrivals, invasion, paths
from rateyield.engine.binomial import _invert
from rateyield.engine.jit import entry
from rateyield.estimate.guided.detail import Detail
from rateyield.estimate.guided.guides import blind
from rateyield.estimate.guided.visits import Schedule, Visits
from rateyield.estimate.levels import Plan
from rateyield.estimate.scenario import Scenario
from rateyield.estimate.trials import Block
from rateyield.execution.tasks import StoppedError, new_stop
from rateyield.model import Model
from rateyield_validation.amado2016.experiments.engine_setup import Random
from rateyield_validation.amado2016.experiments.mishaps import founded


@entry
def inverse_beyond_one(trials: int, chance: float) -> int:
    """Rounding can leave a draw above the sum of all the binomial's terms."""
    return _invert(1.5, trials, chance)


def steps_of_a_pilot(random: Random, model: Model, allowance: int) -> float:
    simulation, stream = founded(random, model)
    stage, pool = np.zeros(1, invasion.STAGE), simulation.new_pool(0)
    stage["level"], stage["paths"], stage["max_steps"] = math.inf, 10**6, 10**6
    stage["allowance"] = allowance
    simulation.run_stage(stage, pool, pool, np.stack([stream] * 2))
    return float(stage["steps"][0])


def guided_kernels_stop(random: Random, model: Model) -> bool:
    """Whether both end at their first look, with no step taken, when asked to stop."""
    simulation, stream = founded(random, model)
    simulation.scratch.stop[0], guide = 1, blind(model)
    worth = np.zeros_like(guide.residents.arrival)
    guide = guide._replace(residents=guide.residents._replace(worth=worth, mean_worth=worth))
    visits, followed = np.zeros(1, arrivals.VISIT), np.zeros(1, paths.PATHS)
    visits["looks"], visits["look_every"], visits["mutants"] = 5, 1, 1
    followed["max_steps"] = followed["allowance"] = 10**6
    held = np.empty((len(simulation.population.energy), 2))
    forks = paths.Forks(simulation.new_pool(1), np.zeros(1, paths.FORK), held)
    world = simulation.bench, simulation.rules, simulation.scratch, guide
    with contextlib.suppress(StoppedError):
        arrivals.survey(visits, *world, stream)
    with contextlib.suppress(StoppedError):
        arrivals.invade(visits, followed, *world, forks, np.stack([stream] * 3))
    unfinished = followed["outcomes"][0, invasion.UNFINISHED]
    return bool(visits["cells"][0] == simulation.size and unfinished == 1 and not followed["work"])


@dataclass(frozen=True)
class _Cramped(Scenario):
    room: int = 1

    @property
    def pool(self) -> int:
        return self.room


def splitting_estimate(random: Random, model: Model, levels: list[float], trials: int) -> float:
    """A population's relative fixation, in runs that keep fewer states than pass a level."""
    plan = Plan(levels=tuple(levels), ratios=(1.0, 0.5, 0.25), seconds=1e-5)
    for _ in range(10):  # a dozen founders die out now and then, and are then replaced
        scenario = _Cramped(model, "efficient", int(random.integers(2**63)), 200, 10**6, room=30)
        found = Block(scenario, "main", 0, 0, plan, 300, trials).run(new_stop(), None)
        if not found["died"]:
            return float(found["tally"]["reached"][-1] / trials)
    return math.nan


def guided_estimates(random: Random, model: Model, populations: int, cramped: bool) -> list[float]:
    """Each population's relative fixation. If `cramped`, only one path can wait to be copied."""
    seed = int(random.integers(2**63))
    scenario = (_Cramped if cramped else Scenario)(model, "efficient", seed, 2000, 10**6)
    schedule = Schedule(scenario, Detail(32, 1, False), False, 2000, 0.01, 1e18)
    found = Visits(schedule, "guided", 0, (50,) * populations).run(new_stop(), None)
    return [visit["relative"] for visit in found["visits"]]
