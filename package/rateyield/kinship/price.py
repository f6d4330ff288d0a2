"""The Price equation: the change in the efficient strain's frequency, within and between groups.

The engine renumbers groups as it goes. The reference simulator's cells keep their identity, so it
takes over once the residents have settled.
"""

from random import Random
from typing import NamedTuple

import numpy as np

from rateyield import inputs, reference
from rateyield.engine.simulation import Simulation
from rateyield.engine.state import Records
from rateyield.engine.streams import Stream
from rateyield.estimate.settings import checked_steps
from rateyield.kinship.populations import (
    BURN_IN,
    Counts,
    Measured,
    living,
    mark_cells,
    ratio,
    with_residents,
)
from rateyield.model import STRAINS, Model
from rateyield.reference import Cell, Group


class Parts(NamedTuple):
    """The parts of a change in frequency, and of the variance in strain that it acted on."""

    within: float
    between: float
    variance_within: float
    variance_between: float


def partition(efficient: Counts, cells: Counts, efficient_heirs: Counts, heirs: Counts) -> Parts:
    """From each group's cells, and their descendants after a step, wherever those now live."""
    local, overall = efficient / cells, efficient.sum() / cells.sum()
    weight, fitness = cells / cells.sum(), heirs / cells * cells.sum() / heirs.sum()
    return Parts(
        within=float((efficient_heirs - heirs * local).sum() / heirs.sum()),
        between=float(weight @ ((fitness - 1) * (local - overall))),
        variance_within=float(weight @ (local * (1 - local))),
        variance_between=float(weight @ (local - overall) ** 2),
    )


def traced_step(model: Model, groups: list[Group], random: Random) -> tuple[list[Group], Parts]:
    """One step of the reference simulator, and its parts. Extinction changes no frequency."""
    before = _composition(groups)
    after = reference.step(model, groups, random)
    if not after:
        return after, Parts(0.0, 0.0, 0.0, 0.0)
    # Division adds daughters to the old lists, and the rest of the step makes new ones.
    alive = {id(cell) for group in after for cell in group}
    heirs = [[cell for cell in group if id(cell) in alive] for group in groups]
    return after, partition(*before, *_composition(heirs))


def price_partition(
    model: Model,
    seed: int,
    replicate: int,
    *,
    frequency: float | None = 0.5,
    steps: int = 500,
    burn_in: int = BURN_IN,
) -> Measured:
    """Follow efficient cells among fast ones for `steps`, or until one strain is gone.

    Each cell starts efficient with chance `frequency`; None brings in a single mutant. Returns
    the observed `change` in frequency and its parts `within` and `between`, summed over steps.
    Also returns Hamilton's rule in regression form (`whole_group`, `benefit`, `cost`), which only
    restates those parts: it has the sign of `change` by construction.
    `model`, `seed`, `replicate` and `burn_in` are as in `marker_relatedness`.
    """
    chance = None if frequency is None else inputs.probability("frequency", frequency)
    steps = checked_steps("steps", steps, 1)

    def work(simulation: Simulation, stream: Stream, placing: np.random.Generator) -> Measured:
        random = Random(int(placing.integers(2**63)))
        groups = _cells(mark_cells(living(simulation), chance or 0.0, placing))
        if chance is None:
            reference.introduce(model, groups, "efficient", random)
        start = end = _frequency(groups)
        sums = np.zeros(len(Parts._fields))
        for _ in range(steps):
            if not groups or end in (0, 1):
                break
            groups, parts = traced_step(model, groups, random)
            sums += parts
            end = _frequency(groups) if groups else end
        total = Parts(*map(float, sums))
        cost = -ratio(total.within, total.variance_within)
        variance = total.variance_within + total.variance_between
        return {
            "change": end - start,
            "within": total.within,
            "between": total.between,
            "whole_group": ratio(total.variance_between, variance),
            "benefit": cost + ratio(total.between, total.variance_between),
            "cost": cost,
        }

    return with_residents(work, model, burn_in, seed, "price", replicate)


def _cells(census: Records) -> list[Group]:
    groups: dict[int, Group] = {}
    for group, strain, cells, energy in census.tolist():
        groups.setdefault(group, []).extend(Cell(STRAINS[strain], energy) for _ in range(cells))
    return list(groups.values())


def _composition(groups: list[Group]) -> tuple[Counts, Counts]:
    efficient = [[cell.strain for cell in group].count("efficient") for group in groups]
    return np.array(efficient, float), np.array([len(group) for group in groups], float)


def _frequency(groups: list[Group]) -> float:
    return reference.count(groups, "efficient") / sum(map(len, groups))
