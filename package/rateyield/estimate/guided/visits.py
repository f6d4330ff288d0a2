"""The task of a guided estimate: visiting populations, and following mutants in each."""

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from rateyield.estimate import cost, times
from rateyield.estimate.guided.detail import Detail
from rateyield.estimate.scenario import Scenario
from rateyield.execution.tasks import Json, Piece, Stop, StoppedError, Task
from rateyield.model import STRAINS, rival

if TYPE_CHECKING:  # these are slow to import, so they wait until a task runs
    from rateyield.engine.guide import Guide
    from rateyield.engine.simulation import Simulation
    from rateyield.estimate.guided.guides import Guidance, Start

_DEEPEST_FORK = 48
_LOOKS_IN_A_LIFETIME = 25
_YOUTH, _CROWD = 10, 0.6  # lifetimes, and groups
_PASSED_ON = ("outcomes", "upsets", "drifts", "spreads", "seconds", "sure_seconds")


@dataclass(frozen=True)
class Schedule:
    """What is done with each population."""

    scenario: Scenario
    detail: Detail
    warm: bool  # whether it starts from the theory's stationary groups
    steps: int  # over which mutants arrive
    sure: float = 1.0  # the least share of the paths that is followed to fixation
    allowance: float = 1e18  # of nominal seconds for its paths
    top: int | None = None  # for a bound: the levels after which a path is left
    importance: tuple[float, ...] = ()  # of those levels, beyond what the guide gives them
    trust: float = 0.0  # the nominal seconds for which they keep it
    tilt: tuple[float, ...] = (0.0, 0.0)  # the 2Ns that a pilot found the guide to lack
    is_pilot: bool = False  # which takes the guide's word for a path that it cuts short

    @property
    def seconds(self) -> float:
        """Of the residents, who are run twice, once with look-ups."""
        step = cost.step_seconds(self.scenario.model, self.scenario.cells)
        return cost.TASK_SECONDS + step * (self.scenario.burn_in + 3 * self.steps)

    def spent(self, populations: int, visits: list[Json]) -> float:
        """Nominal seconds. Populations that died left no visit."""
        return populations * self.seconds + float(sum(visit["seconds"] for visit in visits))

    def guidance(self) -> "Guidance":
        from rateyield.estimate.guided import guides

        found = guides.guidance(self.scenario.model, self.scenario.mutant, self.detail)
        return replace(found, guide=guides.adjusted(found.guide, self.tilt, self.scenario.mutants))


@dataclass(frozen=True)
class Visits(Task):
    """Populations from number `first` on, with so many arrivals in each."""

    schedule: Schedule
    purpose: str
    first: int
    arrivals: tuple[int, ...]
    arrival_seconds: float = 0.0  # if a pilot has told it

    @property
    def seconds(self) -> float:
        scenario = self.schedule.scenario
        each = self.arrival_seconds or cost.trial_seconds(scenario.model, scenario.cells)
        return len(self.arrivals) * self.schedule.seconds + sum(self.arrivals) * each

    def spent(self, result: Json) -> float:
        return self.schedule.spent(len(self.arrivals), result["visits"])

    def run(self, stop: Stop, earlier: Piece | None) -> Json:
        from rateyield.engine.simulation import with_room

        scenario = self.schedule.scenario
        model, mutant = scenario.model, scenario.mutant
        return with_room(self._visit_all, model, cells=scenario.cells, mutant=mutant, stop=stop)

    def _visit_all(self, simulation: "Simulation") -> Json:
        guidance = self.schedule.guidance()
        visits = (
            visit(self.schedule, guidance, simulation, self.purpose, population, arrivals)
            for population, arrivals in enumerate(self.arrivals, self.first)
        )
        return {"visits": [found for found in visits if found]}


def visit(
    schedule: Schedule,
    guidance: "Guidance",
    simulation: "Simulation",
    purpose: str,
    population: int,
    count: int,
) -> Json | None:
    """One population's estimate and its parts, or None if it died before any mutant arrived."""
    from rateyield.engine import arrivals, paths, view
    from rateyield.engine.invasion import UNFINISHED
    from rateyield.engine.streams import stream_for

    scenario, guide, model = schedule.scenario, guidance.guide, schedule.scenario.model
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
    sums["look_every"] = math.ceil(min(schedule.steps, 1 / model.death_rate) / _LOOKS_IN_A_LIFETIME)
    sums["looks"] = looks = schedule.steps // int(sums["look_every"])
    sums["arrivals"], sums["mutants"] = count, scenario.mutants
    ends["max_steps"], ends["sure"] = scenario.max_steps, schedule.sure
    ends["step_seconds"] = cost.work_seconds(model, 1, 0), cost.work_seconds(model, 0, 1)
    ends["guide_cost"] = cost.guided_step(model, both_strains=len(guide.lines.residents) > 0)
    ends["hold"] = cost.steps_between_looks(model) if schedule.top is None else 1
    ends["allowance"], ends["is_pilot"] = schedule.allowance, schedule.is_pilot
    ends["youth"], ends["crowd"] = _thinning(schedule, guide, simulation)
    ends["top"] = paths.LEVELS if schedule.top is None else schedule.top
    ends["importance"], ends["trust"] = 1, schedule.trust
    ends["importance"][1 : 1 + len(schedule.importance)] = schedule.importance
    ends["stride"] = 0 if schedule.top is None else min(100, 0.15 / model.death_rate)
    # Below a group or so, what the guide gets wrong is not selection between groups.
    ends["learns_from"] = 1.5 / _units(simulation)
    depth = min(_DEEPEST_FORK, scenario.pool)
    seen = np.zeros(len(simulation.population.groups), view.SEEN)
    memory = seen, np.empty_like(simulation.scratch.queue)
    forks = paths.Forks(simulation.new_pool(depth), np.zeros(depth, paths.FORK), memory)
    streams = stream_for(*name, "paths")[None].repeat(3, axis=0)
    streams[0] = stream_for(*name, "residents")
    world = simulation.populations, simulation.rules, simulation.scratch, guide
    arrivals.survey(visits, *world, streams[0].copy())
    arrivals.invade(visits, followed, *world, forks, streams)
    if simulation.scratch.stop[0]:
        raise StoppedError

    relative, probability = (sums["guess"] + sums["correction"]) / looks
    levels = min(ends["top"], max(0, math.floor(-math.log2(guide.typical))))
    return {
        "arrivals": count,
        "quarters": quarters,
        "cells": float(sums["cells"]) / looks,
        "placed": float(sums["placed"]) / looks,
        "relative": float(relative),
        "probability": float(probability),
        "guess": float(sums["guess"][0]) / looks,
        "control": float(sums["control"]) / looks,
        "typical": guide.typical,
        "path_variance": float(sums["squares"]) / looks**2,
        "unfinished": float(ends["weights"][UNFINISHED]) / looks,
        "reached": (ends["reached"][:levels] / looks).tolist(),
        "far": int(ends["passes"][max(0, levels - 2)]),  # where the guide gives a quarter or more
        "ages": float(ends["ages"]) / looks,
        "times": times.histogram(ends["times"] / looks),
        **{key: ends[key].tolist() for key in _PASSED_ON},
    }


def _units(simulation: "Simulation") -> int:
    return simulation.size if simulation.model.well_mixed else int(simulation.totals["groups"])


def _thinning(schedule: Schedule, guide: "Guide", simulation: "Simulation") -> tuple[float, float]:
    """The age and the number of mutants from which paths are thinned.

    That pays where each doubling of the mutants' chance takes longer than the last, so not for
    losing ones. Under drift, an old path may be down to a mixed group, where the guide errs most.
    """
    from rateyield.predictions.branching.drift import fixation_chance

    model, share = simulation.model, np.array(1 / _units(simulation))
    if schedule.top is not None:
        return _YOUTH / model.death_rate, math.inf
    odds = share / fixation_chance(guide.lines.curve, share) if len(guide.lines.curve) else 1e9
    patience = min(1e9, max(1.0, float(odds)))
    if len(guide.lines.residents) and not model.well_mixed:
        return math.inf, _CROWD * patience * simulation.size * float(share)
    return _YOUTH * patience * (4 if model.migration else 1) / model.death_rate, math.inf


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
