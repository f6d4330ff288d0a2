"""A guide: tables that say roughly how likely fixation is from any state of a population.

The kernels rely on one thing only, that each table of means is exact for its table of values. The
values themselves may be anything, and affect only the variance.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rateyield.engine.jit import called, inlined, int64
from rateyield.engine.state import NONE, Population, Rules

Floats = NDArray[np.float64]
Table = NDArray[np.float32]


class Guide(NamedTuple):
    """Rows are by the number of groups, from `fewest` on. Levels of energy end at E_max."""

    fewest: int
    floor: float  # added to every chance that decides where paths are spent
    # The chance that a group's line of mutants lasts, by [composition, mutants' level, residents'
    # level, food], and its mean over a step's deaths. Well mixed, the same for one cell.
    lasts: Table
    spared: Table
    density: float  # their levels in one unit of energy
    foods: Floats  # by [row, food]: the weights that interpolate to the row's own food
    deals: Floats  # by [mutants, residents, mutants in the smaller daughter]
    # For groups of residents, by [row, size, level]: a new mutant's chance, the group's part in
    # the control variate, and the mean of that over a step's deaths.
    arrival: Floats
    worth: Floats
    mean_worth: Floats
    resident_density: float


def compositions(split_size: int) -> NDArray[np.int64]:
    """`composition` by [mutants, residents]."""
    mutants, residents = np.mgrid[:split_size, :split_size]
    return np.asarray((mutants + residents) * (mutants + residents + 1) // 2 + mutants)


@inlined
def composition(mutants: int, residents: int) -> int:
    """Numbers the ways to fill a group without a gap, which halves the tables."""
    return ((mutants + residents) * (mutants + residents + 1) >> 1) + mutants


@inlined
def row_of(guide: Guide, population: Population) -> int:
    return int64(max(0, min(population.totals[0]["groups"] - guide.fewest, len(guide.foods) - 1)))


@inlined
def level_of(guide: Guide, rules: Rules, energy: float) -> np.uint64:
    """Of a resident, in the tables by row."""
    below_top = int64((rules.energy_max - energy) * guide.resident_density)
    return np.uint64(max(0, guide.arrival.shape[2] - 1 - max(0, below_top)))


@inlined
def _place(levels: int, missing: float) -> tuple[np.uint64, float]:
    exact = max(0.0, min(levels - 0.5 - missing, levels - 1.0))
    beneath = min(int64(exact), levels - 2)
    return np.uint64(beneath), exact - beneath


@called
def look_up(
    table: Table, foods: Floats, mutants: int, residents: int, x_missing: float, y_missing: float
) -> float:
    """Bilinear in the energies, which are given as levels short of E_max."""
    x, x_up = _place(table.shape[1], x_missing)
    y, y_up = _place(table.shape[2], y_missing)
    plane, one = table[np.uint64(composition(mutants, residents))], np.uint64(1)
    total = 0.0
    for food in range(len(foods)):
        low = plane[x, y, food] * (1 - y_up) + plane[x, y + one, food] * y_up
        high = plane[x + one, y, food] * (1 - y_up) + plane[x + one, y + one, food] * y_up
        total += foods[food] * (low + x_up * (high - low))
    return total


@inlined
def missing(population: Population, rules: Rules, guide: Guide, group: int) -> tuple[float, float]:
    """How many levels the group's mutants and its residents are short of E_max, on average."""
    record = population.groups[group]
    x = y = 0.0
    slot = record["first"]
    while slot != NONE:
        cohort = population.cohorts[slot]
        short = cohort["cells"] * (rules.energy_max - population.energy[slot])
        x += short * (cohort["strain"] == rules.mutant)
        y += short * (cohort["strain"] != rules.mutant)
        slot = cohort["next"]
    mutants, residents = record["cells"][rules.mutant], record["cells"][1 - rules.mutant]
    return guide.density * x / max(1, mutants), guide.density * y / max(1, residents)
