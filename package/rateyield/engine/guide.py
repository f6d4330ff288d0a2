"""A guide: tables that say roughly how likely fixation is from any state of a population.

The kernels rely on one thing only, that each table of means is exact for its table of values. The
values themselves may be anything, and affect only the variance.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rateyield.engine.jit import inlined, int64
from rateyield.engine.state import Population, Rules

Floats = NDArray[np.float64]
Table = NDArray[np.float32]


class Mutants(NamedTuple):
    """The chance that a group's line of mutants lasts; well mixed, that of a single cell.

    Tables are by [composition, mutants' level, residents' level, food]. Levels end at E_max.
    """

    lasts: Table
    spared: Table  # the mean of `lasts` over a step's deaths
    density: float  # levels in one unit of energy
    deals: Floats  # by [mutants, residents, mutants in the smaller daughter]
    scale: float  # from the chance that some line lasts to the chance of fixation


class Residents(NamedTuple):
    """For a group that has no mutants, by [row, size, level]."""

    arrival: Floats  # a new mutant's chance
    worth: Floats  # the group's part in the control variate, which may be left empty
    mean_worth: Floats  # the mean of `worth` over a step's deaths
    base: Floats  # the rest of the control variate, by row
    density: float


class Guide(NamedTuple):
    """Rows are by the number of groups, from `fewest` on."""

    mutants: Mutants
    residents: Residents
    fewest: int
    foods: Floats  # by [row, food]: the weights that interpolate to the row's own food
    floor: float  # added to every chance that decides where paths are spent


def compositions(split_size: int) -> NDArray[np.int64]:
    """`composition` by [mutants, residents]."""
    mutants, residents = np.mgrid[:split_size, :split_size]
    return np.asarray((mutants + residents) * (mutants + residents + 1) // 2 + mutants)


@inlined
def composition(mutants: int, residents: int) -> int:
    """Numbers the ways to fill a group without a gap, which halves the tables."""
    return ((mutants + residents) * (mutants + residents + 1) >> 1) + mutants


@inlined
def row_of(guide: Guide, population: Population) -> np.uint64:
    return np.uint64(
        max(0, min(population.totals[0]["groups"] - guide.fewest, len(guide.foods) - 1))
    )


@inlined
def level_of(residents: Residents, rules: Rules, energy: float) -> np.uint64:
    below_top = int64(max(0.0, rules.energy_max - energy) * residents.density)
    return np.uint64(max(0, residents.arrival.shape[2] - 1 - below_top))


Place = tuple[np.uint64, float, np.uint64, float]


@inlined
def place_of(mutants: Mutants, rules: Rules, x: float, y: float) -> Place:
    """For the mutants' energy and the residents': the level beneath, and the way to the next."""
    _, x_levels, y_levels, _ = mutants.lasts.shape
    x = max(0.0, min(x_levels - 0.5 - (rules.energy_max - x) * mutants.density, x_levels - 1.0))
    y = max(0.0, min(y_levels - 0.5 - (rules.energy_max - y) * mutants.density, y_levels - 1.0))
    x_level, y_level = min(int64(x), x_levels - 2), min(int64(y), y_levels - 2)
    return np.uint64(x_level), x - x_level, np.uint64(y_level), y - y_level


@inlined
def look_up(table: Table, foods: Floats, mutants: int, residents: int, place: Place) -> float:
    """Linear in the table, so that looking up a mean gives the mean of what is looked up."""
    x, x_up, y, y_up = place
    plane, one = table[np.uint64(composition(mutants, residents))], np.uint64(1)
    total = 0.0
    for food in range(len(foods)):
        low = plane[x, y, food] * (1 - y_up) + plane[x, y + one, food] * y_up
        high = plane[x + one, y, food] * (1 - y_up) + plane[x + one, y + one, food] * y_up
        total += foods[food] * (low + x_up * (high - low))
    return total
