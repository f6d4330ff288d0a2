"""A guide: tables that say roughly how likely fixation is from any state of a population.

Each group has a chance that its line of mutants lasts, and the product of the complements is the
mutants' chance of extinction. Where selection is strong, fixation is all but the opposite of that.
Elsewhere the residents have such a product too, and the two give the mutants' share of
reproductive value, from which Kimura's formula gives fixation.

The kernels rely on one thing only, that each mean in a table is exact for its values. The values
themselves may be anything, and affect only the variance.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rateyield.engine.jit import called, inlined, int64
from rateyield.engine.state import Population, Rules

Floats = NDArray[np.float64]
Table = NDArray[np.float32]
Pair = tuple[float, float]

_TINY = 1e-200


class Lines(NamedTuple):
    """The chance that a strain's line lasts from a group; well mixed, from a single cell.

    A table is by [composition, the strain's level, the other's level, food]. Its last axis holds
    that chance, and its mean loss in a step's deaths, which keeps more digits than the mean would.
    Levels end at E_max.
    """

    mutants: Table
    residents: Table  # empty where selection is strong
    pure: Floats  # `extinction` by both tables, by [row, whether of residents, size, depth]
    moves: Table  # what a migrant does to a group; empty if migrants are not followed
    density: float  # levels in one unit of energy
    middle: int  # of a cell's cycle, in levels below the top
    deals: Floats  # by [one strain's cells, the other's, the first's in the smaller daughter]
    units: Pair  # for each table: −ln of a typical pure group's chance of extinction
    curve: Floats  # `predictions.branching.drift.fixation_curve`


class Residents(NamedTuple):
    """For a group that has no mutants, by [row, size, level]."""

    arrival: Floats  # a new mutant's chance
    potential: Floats  # the group's part in the solution of Poisson's equation; may be empty
    mean_potential: Floats  # its mean over a step's deaths
    base: Floats  # the rest of that solution, by row
    density: float


class Guide(NamedTuple):
    """Rows are by the number of groups, from `fewest` on."""

    lines: Lines
    residents: Residents
    fewest: int
    foods: Floats  # by [row, food]: the weights that interpolate to the row's own food
    typical: float  # a new mutant's chance


def compositions(split_size: int) -> NDArray[np.int64]:
    """`composition` by [mutants, residents]."""
    mutants, residents = np.mgrid[:split_size, :split_size]
    return np.asarray((mutants + residents) * (mutants + residents + 1) // 2 + mutants)


@inlined
def composition(mutants: int, residents: int) -> int:
    """Numbers the ways to fill a group without a gap, which halves the tables."""
    return ((mutants + residents) * (mutants + residents + 1) >> 1) + mutants


@inlined
def floor_of(guide: Guide) -> float:
    """Added to each chance that decides where paths are spent, since the guide may be wrong."""
    return 0.02 * guide.typical


@inlined
def row_of(guide: Guide, population: Population) -> np.uint64:
    return np.uint64(
        max(0, min(population.totals[0]["groups"] - guide.fewest, len(guide.foods) - 1))
    )


@inlined
def depth_of(density: float, rules: Rules, energy: float) -> int:
    """How many levels an energy lies below the top one."""
    return int64(max(0.0, rules.energy_max - energy) * density)


@inlined
def level_of(levels: int, depth: int) -> np.uint64:
    return np.uint64(max(0, levels - 1 - depth))


@inlined
def extinction(table: Table, foods: Floats, own: int, other: int, x: int, y: int) -> Pair:
    """Of a strain's line from a group, whose cells lie at depths x and y; and its mean."""
    if own == 0 or len(table) == 0:
        return 1.0, 1.0
    here = np.uint64(composition(own, other))
    entry = table[here, level_of(table.shape[1], x), level_of(table.shape[2], y)]
    ends, rise = 1.0, 0.0
    if len(foods) == 1:
        return ends - entry[0, 0], ends - entry[0, 0] + entry[0, 1]
    for food in range(3):
        ends -= foods[food] * entry[food, 0]
        rise += foods[food] * entry[food, 1]
    return ends + _TINY, ends + rise + _TINY  # they may be divided by


@called
def after_split(
    table: Table, deals: Floats, foods: Floats, own: int, other: int, x: int, y: int
) -> float:
    """The mean `extinction` of a full group, over its deal and then its daughters' deaths."""
    if own == 0 or len(table) == 0:
        return 1.0
    half, mean = (own + other) // 2, 0.0
    for dealt in range(max(0, half - other), min(own, half) + 1):
        one = extinction(table, foods, dealt, half - dealt, x, y)[1]
        two = extinction(table, foods, own - dealt, other - half + dealt, x, y)[1]
        mean += deals[own, other, dealt] * one * two
    return mean


class Tangent(NamedTuple):
    """The guide near a state."""

    chance: float  # of fixation
    by_mutants: float  # its slopes in the two strains' chances of extinction
    by_residents: float
    share: float  # the mutants', of reproductive value; 0 where selection is strong
    by_share: float
    selection: float  # 2Ns


@inlined
def tangent(lines: Lines, mutants: float, residents: float) -> Tangent:
    """At these chances of extinction."""
    if len(lines.residents) == 0:
        return Tangent(1 - mutants, -1.0, 0.0, 0.0, 1.0, 0.0)
    mutants, residents = max(mutants, _TINY), max(residents, _TINY)
    own = max(0.0, -math.log(mutants)) / lines.units[0]
    total = own + max(0.0, -math.log(residents)) / lines.units[1] + 1e-100
    share, rows = own / total, len(lines.curve)
    row = lines.curve[np.uint64(min(int64(math.sqrt(share) * rows), rows - 1))]
    start, chance, slope, selection = row[0], row[1], row[2], row[3]
    change = math.expm1(selection * (start - share))
    by_share = slope * (1 + change)
    return Tangent(
        chance - slope * change / selection,
        -by_share * (1 - share) / (total * lines.units[0] * mutants),
        by_share * share / (total * lines.units[1] * residents),
        share,
        by_share,
        selection,
    )
