"""One population in the forms of both simulators."""

import numpy as np

from rateyield.engine.simulation import CENSUS, Simulation
from rateyield.execution.tasks import new_stop
from rateyield.model import STRAINS
from rateyield.reference import Cell


def census_of(*groups):
    """Each group is a list of (strain, cells, energy)."""
    rows = [
        (number, STRAINS.index(strain), cells, energy)
        for number, group in enumerate(groups)
        for strain, cells, energy in group
    ]
    return np.array(rows, CENSUS)


def cells_of(census):
    """The reference simulator's groups."""
    groups = {}
    for group, strain, cells, energy in census.tolist():
        groups.setdefault(group, []).extend(Cell(STRAINS[strain], energy) for _ in range(cells))
    return list(groups.values())


def simulation_of(model, census, *, mutant="efficient", room=2000):
    simulation = Simulation(model, mutant, room, new_stop())
    simulation.restore(census)
    return simulation


def mixed_start(model, cells):
    """Both strains at several energies, in groups of every size that is not full."""
    top = model.energy_max
    if model.well_mixed:
        return census_of(
            [("efficient", cells // 2, 0.6 * top), ("fast", -(-cells // 2), 0.9 * top)]
        )
    groups, size = [], model.group_max - 1
    while cells > 0:
        members = min(size, cells)
        efficient = (members + len(groups) % 2) // 2
        energy = top * (0.5 + 0.07 * (len(groups) % 7))
        cohorts = [("efficient", efficient, energy), ("fast", members - efficient, 0.83 * top)]
        groups.append([cohort for cohort in cohorts if cohort[1] > 0])
        cells, size = cells - members, size - 1 or model.group_max - 1
    return census_of(*groups)
