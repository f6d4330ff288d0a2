"""Relatedness: how well a cell's strain predicts that of its group."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rateyield.engine.simulation import Simulation
from rateyield.engine.streams import Stream
from rateyield.estimate.settings import checked_steps
from rateyield.inputs import InputError
from rateyield.kinship.populations import (
    BURN_IN,
    Counts,
    Measured,
    composition,
    living,
    mark_cells,
    ratio,
    with_residents,
)
from rateyield.model import Model, checked_model, metabolism


class Moments(NamedTuple):
    """Covariances over cells with a cell's own strain. Relatedness is a ratio of two."""

    with_mates: float  # among the cells that have group-mates
    with_self_among_mates: float
    with_group: float
    with_self: float


def moments(efficient: Counts, cells: Counts) -> Moments:
    """From the number of efficient cells, and of all cells, in each group."""
    frequency = efficient.sum() / cells.sum()
    with_group = (cells * (efficient / cells - frequency) ** 2).sum() / cells.sum()
    with_self = frequency * (1 - frequency)
    efficient, cells = efficient[cells > 1], cells[cells > 1]
    if len(cells) == 0:
        return Moments(0.0, 0.0, with_group, with_self)
    # Over a group, the mates' mean strain averages to the group's own.
    frequency = efficient.sum() / cells.sum()
    with_mates = (efficient * (efficient - 1) / (cells - 1)).sum() / cells.sum() - frequency**2
    return Moments(with_mates, frequency * (1 - frequency), with_group, with_self)


def neutral_model(model: Model) -> Model:
    """The model in which both strains live as its fast strain does, so that strain is a marker."""
    most, slope = metabolism(checked_model(model), "fast")
    return model.replace(atp_max=most, atp_slope=slope, gamma=1, delta=1, epsilon=1)


def marker_relatedness(
    model: Model,
    seed: int,
    replicate: int,
    *,
    times: Sequence[int] = (300, 5000),
    rounds: int = 20,
    burn_in: int = BURN_IN,
) -> Measured:
    """Relatedness at a neutral marker, `times` steps after half the cells got it at random.

    Returns a list for `relatedness` (to group-mates) and for `whole_group` (the cell included),
    with an entry for each time. Each pools `rounds` markings of one population of fast cells.
    They have settled for `burn_in` steps under `model`. `seed` and `replicate` name the random
    stream, so calls that differ in either are independent.
    """
    steps = [checked_steps("each of times", time) for time in times]
    if not steps or steps != sorted(steps):
        raise InputError(f"times is {steps}, but it must list one or more steps in rising order.")
    rounds = checked_steps("rounds", rounds, 1)

    def work(simulation: Simulation, stream: Stream, random: np.random.Generator) -> Measured:
        sums = np.zeros((len(steps), len(Moments._fields)))
        for _ in range(rounds):
            simulation.restore(mark_cells(living(simulation), 0.5, random))
            for index, wait in enumerate(np.diff(steps, prepend=0)):
                simulation.advance(stream, int(wait))
                sums[index] += moments(*composition(living(simulation)))
        pooled = [Moments(*row) for row in sums]
        return {
            "relatedness": [ratio(m.with_mates, m.with_self_among_mates) for m in pooled],
            "whole_group": [ratio(m.with_group, m.with_self) for m in pooled],
        }

    return with_residents(work, neutral_model(model), burn_in, seed, "marker", replicate)
