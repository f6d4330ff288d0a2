"""Turning the branching process's solution into a guide for the engine."""

import math
import threading
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from rateyield.engine.guide import Floats, Guide, Mutants, Residents, compositions
from rateyield.estimate.guided.detail import Detail
from rateyield.model import Model, Strain, rival, split_size
from rateyield.predictions.branching import group_number, lattice, solver, well_mixed
from rateyield.predictions.branching.in_groups import hit_chances
from rateyield.predictions.branching.lattice import Lattice
from rateyield.predictions.branching.mixed import MixedGroups
from rateyield.predictions.branching.physiology import physiology
from rateyield.predictions.branching.pure import PureGroups, critical_food

_FINE = 128  # levels in a cycle of the residents alone, whose tables are small
_FLOOR = 0.02  # of a typical mutant's chance
_LEAST_ADVANTAGE = 1.0  # of the mutants over all units; with less, drift decides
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


@lru_cache(maxsize=256)
def _lock(*_: object) -> threading.Lock:
    return threading.Lock()


@lru_cache(maxsize=4)
def _solved(model: Model, mutant: Strain, detail: Detail) -> Guidance:
    size = split_size(model)
    found = _well_mixed(model, mutant) if size is None else _in_groups(model, mutant, size, detail)
    return found or Guidance(blind(model))


def has_hope(model: Model, mutant: Strain) -> bool:
    """Whether the theory lets the mutants grow. If not, it is of little use as a guide."""
    invader, resident = physiology(model, mutant), physiology(model, rival(mutant))
    if (size := split_size(model)) is None:
        if (orbit := well_mixed.sawtooth(model, rival(mutant))) is None:
            return False
        growth = well_mixed.growth(invader, well_mixed.division_periods(model, mutant, orbit, 50))
        return bool(growth * orbit.sizes.mean() > _LEAST_ADVANTAGE / 2)
    levels = Lattice.of(resident)
    if (food := critical_food(resident, size, levels)) is None:
        return False
    if model.migration > 0 and model.gamma * model.delta * model.epsilon > 1 and mutant == "fast":
        return True  # it can spread from group to group
    daughters, _ = PureGroups(invader, food, size, levels).renewal()
    return 2 * (daughters - 1) * model.influx / food > _LEAST_ADVANTAGE


def blind(model: Model) -> Guide:
    """A guide that knows nothing, under which every path is a direct trial."""
    size = split_size(model) or 2
    zeros = np.zeros((size * (size + 1) // 2, 2, 2, 1), np.float32)
    mutants = Mutants(zeros, zeros, 1.0, lattice.deals(size), 1.0)
    residents = Residents(np.zeros((1, size, 1)), _NONE, _NONE, np.zeros(1), 1.0)
    return Guide(mutants, residents, 1, np.ones((1, 1)), 1.0)


def _well_mixed(model: Model, mutant: Strain) -> Guidance | None:
    if (orbit := well_mixed.sawtooth(model, rival(mutant))) is None:
        return None
    levels = Lattice.of(physiology(model, mutant))
    x_levels = levels.from_zero() if model.mutant_energy == "zero" else levels
    x, y = (each.energy(np.arange(each.levels)) for each in (x_levels, levels))
    cells = float(orbit.sizes.mean())
    # Lines that last as many generations as there are cells have mostly taken over.
    chances = well_mixed.by_energies(model, mutant, orbit, x, y, math.ceil(min(200, 2 * cells)))
    chances = np.maximum(chances, 1e-12)
    lasts = np.zeros((3, len(x), len(y), 1), np.float32)
    lasts[compositions(2)[1, 0], :, :, 0] = chances
    inherited = np.diagonal(chances, len(y) - len(x))
    scale = _scale(float(inherited.mean()), cells)
    arrival = np.zeros((1, 2, len(y)))
    arrival[0, 1] = scale * (chances[:2].mean(axis=0) if len(x) > len(y) else inherited)
    density = levels.density / model.energy_max
    mutants = Mutants(lasts, lasts, density, lattice.deals(2), scale)
    residents = Residents(arrival, _NONE, _NONE, np.zeros(1), density)
    return Guidance(Guide(mutants, residents, 1, np.ones((1, 1)), _FLOOR * arrival[0, 1].mean()))


def _in_groups(model: Model, mutant: Strain, size: int, detail: Detail) -> Guidance | None:
    resident = physiology(model, rival(mutant))
    levels = Lattice.of(resident, detail.cycle)
    fine = Lattice.of(resident, _FINE) if detail.drifts else levels
    food, true_food = (critical_food(resident, size, each) for each in (levels, fine))
    if food is None or true_food is None:
        return None
    centre = max(1.0, model.influx / true_food)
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

    mutants, arrivals = _mutants(model, mutant, size, levels, food, nodes, centre)
    beneath, up = levels.place(fine.energy(np.arange(fine.levels)))
    arrivals = arrivals[:, beneath] * (1 - up[:, None]) + arrivals[:, beneath + 1] * up[:, None]
    arrivals = mutants.scale * np.maximum(0, np.tensordot(weights, arrivals, 1))

    alone = PureGroups(resident, true_food, size, fine)
    states, sizes = alone.renewal()[1].reshape(alone.shape), np.arange(1, size)
    mean_size, rewards = (states * sizes).sum(), sizes * arrivals
    if model.mutant_place != "cell":  # N/N_G times the chance, to first order
        placed = arrivals * hit_chances(model, size, centre)
        usual = (placed * states).sum(axis=(1, 2), keepdims=True)
        rewards = mean_size * placed + usual * (sizes - mean_size)
    floor = _FLOOR * max(1e-9, (rewards[len(counts) // 2] * states).sum() / mean_size)

    chances, base = np.r_[counts[1] - centre, centre - counts[0]], np.zeros(len(counts))
    worth: Floats = _NONE
    mean_worth: Floats = _NONE
    if detail.drifts:
        groups = [PureGroups(resident, model.influx / count, size, fine) for count in counts]
        speed = resident.death_rate / model.death_rate
        found = group_number.drift(counts[0], groups, speed * rewards.reshape(len(counts), -1))
        chances, base = found.chances, found.base
        worth = _by_size(found.worth.reshape(rewards.shape), found.emptied)
        mean_worth = lattice.survivors(size, model.death_rate) @ worth
    density = fine.density / model.energy_max
    residents = Residents(_by_size(arrivals, 0 * base), worth, mean_worth, base, density)
    guide = Guide(mutants, residents, int(counts[0]), weights, float(floor))
    return Guidance(guide, Start(chances, states, fine))


def _mutants(
    model: Model,
    mutant: Strain,
    size: int,
    levels: Lattice,
    food: float,
    nodes: list[float],
    groups: float,
) -> tuple[Mutants, Floats]:
    """The tables at these multiples of the food, and new mutants' by [food, level, size − 1]."""
    invader, resident = physiology(model, mutant), physiology(model, rival(mutant))
    alone = PureGroups(resident, food, size, levels)
    states = alone.renewal()[1].reshape(alone.shape)
    mixed = MixedGroups(
        invader, resident, levels, states, starts_empty=model.mutant_energy == "zero"
    )
    invaders = PureGroups(invader, food, size, mixed.mutant_levels)
    pure = invaders.establishment(1e-4, least=1 / groups)
    lasts, spared = np.empty((2, *mixed.tables.lasts.shape, len(nodes)), np.float32)
    arrivals, migration = [], model.migration * resident.death_rate / model.death_rate
    unit = float(invaders.renewal()[1] @ pure)
    for index, node in enumerate(nodes):
        mixed.solve(food * node, pure, tolerance=0.03, most=100, migration=migration)
        solver.spare(mixed.tables, lattice.survivors(size, model.death_rate))
        lasts[..., index], spared[..., index] = mixed.tables.lasts, mixed.tables.spared
        arrivals.append(mixed.arrivals())
    density = levels.density / model.energy_max
    tables = Mutants(lasts, spared, density, lattice.deals(size), _scale(unit, groups))
    return tables, np.array(arrivals)


def _scale(unit: float, units: float) -> float:
    """As in a gambler's ruin: one over the chance that a line lasts were every unit a mutant."""
    return -1 / math.expm1(units * math.log1p(-min(max(unit, 1e-12), 0.999)))


def _by_size(table: Floats, empty: Floats) -> Floats:
    """From [row, level, size − 1] to [row, size, level], with `empty` by row for size 0."""
    rows, levels, _ = table.shape
    zero = np.broadcast_to(empty.reshape(rows, 1, 1), (rows, 1, levels))
    return np.ascontiguousarray(np.concatenate([zero, table.transpose(0, 2, 1)], axis=1))
