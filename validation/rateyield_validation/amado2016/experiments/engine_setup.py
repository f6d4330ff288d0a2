"""Setting up the engine for an experiment."""

from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

from rateyield.engine.simulation import CENSUS, Simulation, with_room
from rateyield.engine.state import Records
from rateyield.engine.streams import Stream, stream_for
from rateyield.model import Model, Strain

Result = TypeVar("Result")
Random = np.random.Generator
Cohort = tuple[int, int, float]  # the strain's index, cells, and each one's energy
Work = Callable[[Simulation, Stream, Random], Result]


def on_engine(
    work: Work[Result], random: Random, model: Model, cells: int, mutant: Strain = "efficient"
) -> Result:
    """Do `work` with a stream and a generator that start alike if it has to be done again."""
    seed = int(random.integers(2**63))
    return with_room(
        lambda simulation: work(simulation, stream_for(seed), np.random.default_rng(seed)),
        model,
        cells=cells,
        mutant=mutant,
    )


def census_of(groups: Sequence[Sequence[Cohort]], copies: int = 1) -> Records:
    rows = [(index, *cohort) for index, group in enumerate(groups) for cohort in group]
    census = np.tile(np.array(rows, CENSUS), copies)
    census["group"] += np.repeat(np.arange(copies) * len(groups), len(rows))
    return census


def founders_of(model: Model, efficient: int, fast: int) -> Records:
    """Cells with half of the energy to divide, in groups of one strain unless well mixed."""
    cohorts = [(strain, cells) for strain, cells in enumerate((efficient, fast)) if cells]
    energy = model.energy_max / 2
    if model.group_max is None:
        return census_of([[(strain, cells, energy) for strain, cells in cohorts]])
    each = model.group_max // 2
    return census_of(
        [
            [(strain, min(each, cells - placed), energy)]
            for strain, cells in cohorts
            for placed in range(0, cells, each)
        ]
    )
