"""The engine's invasions, as the process that splitting runs."""

import math

import numpy as np

from rateyield.engine import invasion
from rateyield.engine.invasion import EXTINCT, LOST, PASSED, UNFINISHED
from rateyield.engine.simulation import Simulation
from rateyield.engine.streams import stream_for
from rateyield.estimate.splitting import Attempt

_POOL_BYTES = 8_000_000


class Invader:
    """Invasions of a settled population. Each run has a number, and streams of its own."""

    def __init__(
        self, simulation: Simulation, name: tuple[object, ...], max_steps: int, pool: int
    ) -> None:
        self._simulation, self._name = simulation, name
        each = sum(array[0].nbytes for array in simulation.bench)
        self._room = min(pool, max(2, _POOL_BYTES // each))
        self._parents, self._passed = (simulation.new_pool(self._room) for _ in range(2))
        self._kept = self._passes = self._attempts = 0
        self._arrivals = np.stack([stream_for(*name, "arrivals")] * 2)
        self._settings = np.zeros(1, invasion.STAGE)
        self._settings["max_steps"] = max_steps
        lifetime = min(1 / simulation.model.death_rate, 1e12)
        self._settings["look_every"] = math.ceil(lifetime / 20)
        self._settings["longest_wait"] = self.longest_wait = math.ceil(lifetime / 2)
        self.run_number = -1

    def score_range(self) -> tuple[float, float]:
        """About the score of a new mutant, and one that only fixation exceeds."""
        cells, groups = self._simulation.size, int(self._simulation.totals["groups"])
        return math.log(groups / cells), math.log(groups * cells) + 1

    def restart(self) -> None:
        self._kept = self._attempts = 0
        self.run_number += 1

    def skip(self, paths: int) -> None:
        """Move the residents on as if so many mutants had been introduced."""
        self._follow(math.inf, paths, skipped=paths)

    def attempt(self, level: float, paths: int) -> Attempt:
        fresh = self._kept == 0
        stage = self._follow(level, paths, skipped=0)
        counts, sizes = stage["outcomes"].tolist(), stage["sizes"].tolist()
        self._passes = counts[PASSED]
        # Waiting for a mutant and copying the population cost about as much as steps do.
        overhead = 3 + (self.longest_wait // 2 if fresh else 0)
        return Attempt(
            passed=counts[PASSED],
            lost=counts[LOST],
            extinct=counts[EXTINCT],
            unfinished=counts[UNFINISHED],
            size=sum(sizes),
            passed_size=sizes[PASSED],
            unfinished_size=sizes[UNFINISHED],
            passed_age=float(stage["ages"]),
            steps=float(stage["steps"]) + overhead * sum(counts),
            cell_steps=float(stage["cell_steps"]) + overhead * sum(sizes),
        )

    def accept(self) -> None:
        self._parents, self._passed = self._passed, self._parents
        self._kept = min(self._room, self._passes)

    def _follow(self, level: float, paths: int, skipped: int) -> np.void:
        stages = self._settings.copy()
        stage: np.void = stages[0]
        stage["level"], stage["paths"], stage["skipped"] = level, paths, skipped
        stage["parents"] = self._kept
        streams = self._arrivals
        if self._kept:
            self._attempts += 1
            streams = np.stack([stream_for(*self._name, self.run_number, self._attempts)] * 2)
        self._simulation.run_stage(stages, self._parents, self._passed, streams)
        return stage
