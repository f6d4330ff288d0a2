"""Turning the branching process's solution into a guide for the engine."""

import math
import threading
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from rateyield.engine.guide import Floats, Guide, Residents, Table, compositions
from rateyield.estimate.guided.detail import Detail
from rateyield.estimate.guided.lines import NO_TABLE, ONE_FOOD, lines_of
from rateyield.estimate.guided.strains import cells, groups
from rateyield.model import Model, Strain, rival, split_size
from rateyield.predictions.branching import group_number, in_groups, lattice, solver
from rateyield.predictions.branching.drift import (
    as_units,
    fixation_chance,
    hazard,
    tilted,
)
from rateyield.predictions.branching.lattice import Lattice
from rateyield.predictions.branching.physiology import physiology
from rateyield.predictions.branching.pure import PureGroups, equilibrium

_FINE = 128  # levels in a cycle of the residents alone, whose tables are small
_SUREST = 1 - 1e-6
_NONE = np.zeros((0, 0, 0))


@dataclass(frozen=True)
class Start:
    """The theory's stationary residents."""

    counts: Floats  # the chances of `Guide.fewest` groups and up
    states: Floats  # by [level, size − 1]
    levels: Lattice


@dataclass(frozen=True)
class Guidance:
    guide: Guide
    start: Start | None = None


def guidance(model: Model, mutant: Strain, detail: Detail) -> Guidance:
    """Threads that ask for the same tables wait for one of them to solve them."""
    with _lock(model, mutant, detail):
        return _solved(model, mutant, detail)


def adjusted(guide: Guide, tilt: Sequence[float], mutants: int) -> Guide:
    """With more 2Ns at the two ends of its curve, and for so many mutants at once."""
    if any(tilt):
        curve, share = tilted(guide.lines.curve, *tilt), np.array(1e-9)
        gain = float(fixation_chance(curve, share) / fixation_chance(guide.lines.curve, share))
        *tables, density = guide.residents
        guide = guide._replace(
            lines=guide.lines._replace(curve=curve),
            residents=Residents._make([*(gain * table for table in tables), density]),
            typical=min(1.0, gain * guide.typical),
        )
    if mutants == 1:
        return guide
    # They are placed at random, so the residents need no tables.
    typical = -math.expm1(mutants * math.log1p(-min(guide.typical, _SUREST)))
    residents = guide.residents._replace(potential=_NONE, mean_potential=_NONE)
    return guide._replace(residents=residents, typical=typical)


@lru_cache(maxsize=256)
def _lock(*_: object) -> threading.Lock:
    return threading.Lock()


@lru_cache(maxsize=4)
def _solved(model: Model, mutant: Strain, detail: Detail) -> Guidance:
    size = split_size(model)
    found = _well_mixed(model, mutant) if size is None else _in_groups(model, mutant, size, detail)
    return found or Guidance(blind(model))


def barrier(model: Model, mutant: Strain, detail: Detail) -> float:
    """The e-folds that the theory sets between a unit of mutants and fixation. This is quicker to
    find than the guide, and infinite if the theory lets one of the strains die out.
    """
    with _lock(model, mutant, detail):
        pair = cells(model, mutant) if model.well_mixed else groups(model, mutant, detail.cycle)
    if pair is None:
        return math.inf
    return -math.log(fixation_chance(pair.curve, np.array(1 / pair.mutants.selection.units)))


def blind(model: Model) -> Guide:
    """A guide that knows nothing, under which every path is a direct trial."""
    size = split_size(model) or 2
    zeros = np.zeros((size * (size + 1) // 2, 1, 1, 1, 2), np.float32)
    lines = lines_of(model, Lattice(1, 1), [zeros, NO_TABLE], (1.0, 1.0), np.zeros((0, 4)))
    residents = Residents(np.zeros((1, size, 1)), _NONE, _NONE, np.zeros(1), 1.0)
    return Guide(lines, residents, 1, ONE_FOOD, 1.0)


def _well_mixed(model: Model, mutant: Strain) -> Guidance | None:
    if (pair := cells(model, mutant)) is None:
        return None
    levels = Lattice.of(physiology(model, mutant))
    x_levels = levels.from_zero() if model.mutant_energy == "zero" else levels
    x, y = (each.energy(np.arange(each.levels)) for each in (x_levels, levels))
    selection, curve = pair.mutants.selection, pair.curve
    units = max(selection.strength, selection.least), selection.least
    values = [pair.mutants.by_energies(x, y)]
    values += [pair.residents.by_energies(y, y)] if pair.residents else []
    tables = [NO_TABLE, NO_TABLE]
    for index, value in enumerate(values):
        tables[index] = np.zeros((3, *value.shape, 1, 2), np.float32)
        lasts = np.minimum(-np.expm1(-units[index] * value), _SUREST)
        tables[index][compositions(2)[1, 0], :, :, 0, 0] = lasts
    new = values[0][:2].mean(axis=0) if len(x) > len(y) else np.diagonal(values[0])
    arrival = np.zeros((1, 2, len(y)))
    arrival[0, 1] = fixation_chance(curve, new / selection.units)
    lines = lines_of(model, levels, tables, units, curve)
    residents = Residents(arrival, _NONE, _NONE, np.zeros(1), lines.density)
    return Guidance(Guide(lines, residents, 1, ONE_FOOD, max(1e-280, arrival[0, 1].mean())))


def _in_groups(model: Model, mutant: Strain, size: int, detail: Detail) -> Guidance | None:
    resident = physiology(model, rival(mutant))
    levels = Lattice.of(resident, detail.cycle)
    fine = Lattice.of(resident, _FINE) if detail.drifts else levels
    pair, alone = groups(model, mutant, detail.cycle), equilibrium(resident, size, fine)
    if pair is None or alone is None:
        return None
    groups.cache_clear()  # their tables are large, and are about to be used up
    centre, states = max(1.0, model.influx / alone[0]), alone[1]
    # N_G spreads about as its square root. Three foods span that, and a parabola joins them.
    span, reach = 0.55 / math.sqrt(centre), min(2 * math.sqrt(centre), 0.4 * centre)
    counts = np.arange(math.floor(centre), math.floor(centre) + 2)
    if detail.drifts:
        counts = np.arange(math.floor(centre - reach) or 1, math.ceil(centre + reach) + 1)
    nodes, weights = [1.0], np.ones((len(counts), 1))
    if detail.foods == 3:
        lean = min(1.0, size / 21)  # the number of small groups soon returns, so follow it less
        z = np.clip(lean * np.log(centre / counts) / span, -2, 2)
        nodes = [math.exp(-span), 1.0, math.exp(span)]
        weights = np.c_[z * (z - 1) / 2, 1 - z * z, z * (z + 1) / 2]

    mutants, rivals, curve = pair.mutants, pair.residents, pair.curve
    foods = [mutants.food * node for node in nodes]
    table, unit, arrivals = _table(model, mutants, foods, linear=False)
    other, other_unit, _ = _table(model, rivals, foods, linear=True) if rivals else (NO_TABLE, 1, 0)
    lines = lines_of(model, levels, [table, other], (unit, float(other_unit)), curve, weights)
    beneath, up = levels.place(fine.energy(np.arange(fine.levels)))
    arrivals = arrivals[:, beneath] * (1 - up[:, None]) + arrivals[:, beneath + 1] * up[:, None]
    arrivals = np.clip(np.tensordot(weights, arrivals, 1), 0, 1)
    if rivals:
        arrivals = fixation_chance(curve, hazard(arrivals) / unit / counts[:, None, None])

    sizes = np.arange(1, size)
    mean_size, rewards = (states * sizes).sum(), sizes * arrivals
    if model.mutant_place != "cell":  # N/N_G times the chance, to first order
        placed = arrivals * in_groups.hit_chances(model, size, centre)
        usual = (placed * states).sum(axis=(1, 2), keepdims=True)
        rewards = mean_size * placed + usual * (sizes - mean_size)
    typical = max(1e-280, (rewards[len(counts) // 2] * states).sum() / mean_size)

    chances, base = np.r_[counts[1] - centre, centre - counts[0]], np.zeros(len(counts))
    potential: Floats = _NONE
    mean_potential: Floats = _NONE
    if detail.drifts:
        pure = [PureGroups(resident, model.influx / count, size, fine) for count in counts]
        speed = resident.death_rate / model.death_rate
        found = group_number.drift(counts[0], pure, speed * rewards.reshape(len(counts), -1))
        chances, base = found.chances, found.base
        potential = _by_size(found.potential.reshape(rewards.shape), found.emptied)
        mean_potential = lattice.survivors(size, model.death_rate) @ potential
    density = fine.density / model.energy_max
    residents = Residents(_by_size(arrivals, 0 * base), potential, mean_potential, base, density)
    guide = Guide(lines, residents, int(counts[0]), weights, float(typical))
    return Guidance(guide, Start(chances, states, fine))


def _table(
    model: Model, strain: in_groups.RareStrain, foods: list[float], *, linear: bool
) -> tuple[Table, float, Floats]:
    """A table of `Lines` and its unit, and a new mutant's chance by [food, level, size − 1].

    One that is `linear` holds reproductive values, on a small scale.
    """
    tables, arrivals = strain.mixed.tables, []
    table = np.empty((*tables.lasts.shape, len(foods), 2), np.float32)
    for index, food in enumerate(foods):
        unit = max(1e-300, strain.solve(food, linear=linear))
        if linear or strain.selection.strength < 0:
            values = hazard(tables.lasts) / unit
            values = values if linear else as_units(values, strain.selection)
            unit = strain.selection.least
            tables.lasts[:] = -np.expm1(-unit * values)
        # The means must be those of the values as they are stored.
        table[..., index, 0] = np.minimum(tables.lasts, _SUREST)
        tables.lasts[:] = table[..., index, 0]
        solver.spare(tables, lattice.survivors(split_size(model) or 2, model.death_rate))
        table[..., index, 1] = tables.lasts - tables.spared
        arrivals.append(strain.mixed.arrivals())
    del strain.mixed
    return table, unit, np.array(arrivals)


def _by_size(table: Floats, empty: Floats) -> Floats:
    """From [row, level, size − 1] to [row, size, level], with `empty` by row for size 0."""
    rows, levels, _ = table.shape
    zero = np.broadcast_to(empty.reshape(rows, 1, 1), (rows, 1, levels))
    return np.ascontiguousarray(np.concatenate([zero, table.transpose(0, 2, 1)], axis=1))
