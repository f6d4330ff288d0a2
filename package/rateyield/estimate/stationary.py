"""The stationary size of a population of one strain."""

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from rateyield.estimate import cost, intervals
from rateyield.estimate.settings import MOST_STEPS, StationarySettings, check_size
from rateyield.estimate.settling import burn_in_warnings, default_burn_in, settle
from rateyield.execution.tasks import Job, Json, Piece, Stop, Task
from rateyield.json_values import record
from rateyield.model import Model, Strain
from rateyield.predictions.cohort_map import founders

if TYPE_CHECKING:
    from rateyield.engine.simulation import Simulation


@dataclass(frozen=True, kw_only=True)
class Stationary:
    """The size of a population of one strain, once it has settled.

    Means are over the steps after the burn-in, in the populations that lived to the end. They are
    NaN if none did.

    Attributes:
        mean_size, mean_size_se, mean_size_interval: cells, with a standard error and 95% interval.
        mean_groups, mean_groups_se: groups, with a standard error.
        populations, died: how many were founded, and how many of those died.
        warnings: reasons to treat the result with care.
        strain, burn_in, steps, model, seed: the settings that were used.
        population_sizes, population_groups: the means of each population that lived.
    """

    mean_size: float
    mean_size_se: float
    mean_size_interval: tuple[float, float]
    mean_groups: float
    mean_groups_se: float
    populations: int
    died: int
    strain: Strain
    burn_in: int
    steps: int
    warnings: tuple[str, ...]
    model: Model
    seed: int
    population_sizes: tuple[float, ...] = field(repr=False)
    population_groups: tuple[float, ...] = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        return record(self)


@dataclass(frozen=True)
class TimeAverage(Task):
    model: Model
    strain: Strain
    seed: int
    population: int
    burn_in: int
    steps: int

    @property
    def seconds(self) -> float:
        step = cost.step_seconds(self.model, founders(self.model, self.strain))
        return cost.TASK_SECONDS + (self.burn_in + self.steps) * step

    def run(self, stop: Stop, earlier: Piece | None) -> Json:
        from rateyield.engine.simulation import with_room

        cells = founders(self.model, self.strain)
        return with_room(self._average, self.model, cells=cells, stop=stop)

    def _average(self, simulation: "Simulation") -> Json:
        from rateyield.engine.streams import stream_for

        name = (self.seed, self.model, self.strain, "stationary", self.population)
        stream = stream_for(*name)
        quarters = settle(simulation, self.strain, self.burn_in, stream)
        cells, groups = simulation.totals["cell_steps"], simulation.totals["group_steps"]
        simulation.advance(stream, self.steps)
        if simulation.size == 0:
            return {"died": True}
        return {
            "died": False,
            "size": float(simulation.totals["cell_steps"] - cells) / self.steps,
            "groups": float(simulation.totals["group_steps"] - groups) / self.steps,
            "quarters": quarters,
        }


def stationary_job(model: Model, settings: StationarySettings) -> Job[Stationary]:
    check_size(model, settings.strain)
    return _estimate(model, settings)


def stationary_seconds(model: Model, settings: StationarySettings) -> float:
    """The nominal processor time of the job."""
    return settings.populations * _task(model, settings, 0).seconds


def _task(model: Model, settings: StationarySettings, population: int) -> TimeAverage:
    strain, burn_in = settings.strain, settings.burn_in
    burn_in = default_burn_in(model, strain) if burn_in is None else burn_in
    steps = settings.steps or math.ceil(min(MOST_STEPS, 900 / model.death_rate))
    return TimeAverage(model, strain, settings.seed, population, burn_in, steps)


def _estimate(model: Model, settings: StationarySettings) -> Job[Stationary]:
    tasks = [_task(model, settings, population) for population in range(settings.populations)]
    lived = [result for result in (yield tasks) if not result["died"]]
    sizes, groups = (tuple(result[name] for result in lived) for name in ("size", "groups"))
    size, size_se = intervals.ratio_and_se(sizes, [1] * len(lived))
    mean_groups, groups_se = intervals.ratio_and_se(groups, [1] * len(lived))
    burn_in, steps, died = tasks[0].burn_in, tasks[0].steps, len(tasks) - len(lived)
    warnings = burn_in_warnings(model, settings.strain, burn_in, [r["quarters"] for r in lived])
    if died:
        warnings.append(
            f"{died:,} of {len(tasks):,} populations died within {burn_in + steps:,} steps"
            + (", and the means leave them out." if lived else ", so there is no stationary size.")
        )
    if len(lived) == 1:
        warnings.append("One population gives no standard error.")
    return Stationary(
        mean_size=size,
        mean_size_se=size_se,
        mean_size_interval=intervals.student(size, size_se, len(lived), 0.95),
        mean_groups=mean_groups,
        mean_groups_se=groups_se,
        populations=len(tasks),
        died=died,
        strain=settings.strain,
        burn_in=burn_in,
        steps=steps,
        warnings=tuple(warnings),
        model=model,
        seed=settings.seed,
        population_sizes=sizes,
        population_groups=groups,
    )
