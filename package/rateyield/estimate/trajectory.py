"""One population's course through time."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from rateyield.estimate import cost
from rateyield.estimate.settling import settle
from rateyield.execution.tasks import Json, Piece, Stop, Task
from rateyield.json_values import record
from rateyield.model import Model, Strain, rival
from rateyield.predictions.cohort_map import founders

if TYPE_CHECKING:
    from rateyield.engine.simulation import Simulation

MOST_ROWS = 1_000_000
_DEFAULT_ROWS = 10_000


@dataclass(frozen=True, kw_only=True)
class Trajectory:
    """The `efficient` cells, `fast` cells and `groups` at each `step` since the burn-in's end.

    `mutant`, `mutants`, `burn_in`, `model` and `seed` are the settings that were used.
    """

    step: tuple[int, ...]
    efficient: tuple[int, ...]
    fast: tuple[int, ...]
    groups: tuple[int, ...]
    mutant: Strain
    mutants: int
    burn_in: int
    model: Model
    seed: int

    def to_dict(self) -> dict[str, Any]:
        return record(self)


def default_every(steps: int) -> int:
    return max(1, math.ceil(steps / _DEFAULT_ROWS))


@dataclass(frozen=True)
class Course(Task):
    model: Model
    mutant: Strain
    mutants: int
    seed: int
    burn_in: int
    steps: int
    every: int
    report: Callable[[float], None]  # is told which part is done

    @property
    def cells(self) -> int:
        return founders(self.model, rival(self.mutant))

    @property
    def seconds(self) -> float:
        return (self.burn_in + self.steps) * cost.step_seconds(self.model, self.cells)

    def run(self, stop: Stop, earlier: Piece | None) -> Json:
        from rateyield.engine.simulation import with_room

        return with_room(self._follow, self.model, cells=self.cells, mutant=self.mutant, stop=stop)

    def _follow(self, simulation: "Simulation") -> Json:
        import numpy as np

        from rateyield.engine.streams import stream_for

        stream = stream_for(self.seed, self.model, self.mutant, "trajectory")
        settle(simulation, rival(self.mutant), self.burn_in, stream)
        simulation.introduce(stream, self.mutants)
        rows, rest = divmod(self.steps, self.every)
        history = [simulation.record(stream, 1, 0)]
        for start in range(0, rows, chunk := max(1, rows // 200)):
            history.append(simulation.record(stream, min(chunk, rows - start), self.every))
            self.report((self.burn_in + start * self.every) / (self.burn_in + self.steps))
        history.append(simulation.record(stream, int(rest > 0), rest))
        totals = np.concatenate(history)
        return {
            "step": (*range(0, self.steps, self.every), self.steps),
            "efficient": tuple(totals["cells"][:, 0].tolist()),
            "fast": tuple(totals["cells"][:, 1].tolist()),
            "groups": tuple(totals["groups"].tolist()),
        }
