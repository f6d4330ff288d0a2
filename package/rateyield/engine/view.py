"""Groups as a guide sees them, and their factors in each strain's chance of extinction."""

from typing import NamedTuple

import numpy as np

from rateyield.engine.guide import Floats, Lines, depth_of, extinction
from rateyield.engine.jit import inlined, int64
from rateyield.engine.state import NONE, Population, Records, Rules

# The mutants' chance of extinction and its mean after a step's deaths, and then the residents'.
Four = tuple[float, float, float, float]

# A group as the guide last saw it: its cells, the depths of their mean energies, and its factors of
# those four. Holding the depths while the cells feed keeps the expectations exact.
SEEN = np.dtype(
    [(name, np.int32) for name in ("mutants", "residents", "x", "y")]
    + [(name, np.float64) for name in ("one", "mean_one", "other", "mean_other")]
)
NEITHER = (1.0, 1.0, 1.0, 1.0)


class View(NamedTuple):
    """Working memory, and the parts of the guide that hold for the present number of groups."""

    seen: Records
    lines: Lines
    foods: Floats
    pure: Floats
    gains: Floats
    ahead: float  # energies are taken so many steps ahead, in the middle of the time they are held


@inlined
def look(population: Population, rules: Rules, view: View, group: int) -> Four:
    """At a group as it is now. One that is about to split counts as empty."""
    (i, j), lines = cells_of(population, rules, group), view.lines
    slot = population.groups[np.uint64(group)]["first"]
    if i + j >= rules.split_size:
        return see(view, group, int64(0), int64(0), lines.middle, lines.middle)
    if population.cohorts[slot]["next"] == NONE:  # as most are; this takes no branch on the strain
        depth = depth_of(lines.density, rules, _energy(population, view, slot))
        x = lines.middle + (i > 0) * (depth - lines.middle)
        return see(view, group, i, j, x, depth + lines.middle - x)
    x, y = depths_of(population, rules, view, group, 1.0)
    return see(view, group, i, j, x, y)


@inlined
def see(view: View, group: int, i: int, j: int, x: int, y: int) -> Four:
    """Note that a group has i mutants at depth x and j residents at y. Returns its factors."""
    if i * j == 0:
        depth = min(y + (i > 0) * (x - y), view.pure.shape[2] - 1)
        found = view.pure[np.uint64(i == 0), np.uint64(i + j), np.uint64(depth)]
        one, mean_one, other, mean_other = found[0], found[1], found[2], found[3]
    else:
        one, mean_one = extinction(view.lines.mutants, view.foods, i, j, x, y)
        other, mean_other = extinction(view.lines.residents, view.foods, j, i, y, x)
    state = view.seen[np.uint64(group)]
    state["mutants"], state["residents"], state["x"], state["y"] = i, j, x, y
    state["one"], state["mean_one"] = one, mean_one
    state["other"], state["mean_other"] = other, mean_other
    return one, mean_one, other, mean_other


@inlined
def times(a: Four, b: Four) -> Four:
    return a[0] * b[0], a[1] * b[1], a[2] * b[2], a[3] * b[3]


@inlined
def without(now: Four, state: np.void) -> Four:
    one, other = now[0] / state["one"], now[2] / state["other"]
    return one, now[1] / state["mean_one"], other, now[3] / state["mean_other"]


@inlined
def cells_of(population: Population, rules: Rules, group: int) -> tuple[int, int]:
    cells = population.groups[np.uint64(group)]["cells"]
    return int64(cells[np.uint64(rules.mutant)]), int64(cells[np.uint64(1 - rules.mutant)])


@inlined
def _energy(population: Population, view: View, slot: int) -> float:
    more = view.ahead * view.gains[population.gain_place[slot]] if view.ahead else 0.0
    return float(population.energy[slot] + more)


@inlined
def depths_of(
    population: Population, rules: Rules, view: View, group: int, kept: float
) -> tuple[int, int]:
    """Of this share of each strain's mean energy. A strain that is absent is put in mid-cycle."""
    slot, lines = population.groups[np.uint64(group)]["first"], view.lines
    mutants, residents = cells_of(population, rules, group)
    x = y = 0.0
    while slot != NONE:
        cohort = population.cohorts[slot]
        energy = kept * cohort["cells"] * _energy(population, view, slot)
        x += energy * (cohort["strain"] == rules.mutant)
        y += energy * (cohort["strain"] != rules.mutant)
        slot = cohort["next"]
    return (
        depth_of(lines.density, rules, x / mutants) if mutants else lines.middle,
        depth_of(lines.density, rules, y / residents) if residents else lines.middle,
    )
