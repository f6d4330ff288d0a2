"""A mutant's outlook in groups, put together from the pure and the mixed ones."""

import numpy as np

from rateyield.model import Model, Strain, rival
from rateyield.predictions.branching.lattice import Lattice, refine
from rateyield.predictions.branching.mixed import MixedGroups
from rateyield.predictions.branching.outlook import Outlook
from rateyield.predictions.branching.physiology import Floats, physiology
from rateyield.predictions.branching.pure import PureGroups, critical_food

_ROUNDING = 1e-7  # in the number of daughters, which must not make a neutral mutant supercritical


def outlook(model: Model, mutant: Strain, split_size: int) -> Outlook | None:
    """The limit of a fine lattice, or None if the residents cannot persist."""
    coarse, fine = (on_lattice(model, mutant, split_size, fineness) for fineness in (1, 2))
    if coarse is None or fine is None:
        return None
    size, groups, establishment, _, unit = map(refine, coarse, fine)
    establishment = min(1.0, establishment)
    return Outlook(size, groups, establishment, size * establishment, min(1.0, unit))


def hit_chances(model: Model, split_size: int, groups: float) -> Floats:
    """By size − 1: the chance that a mutant meant for such a group is really placed."""
    sizes = np.arange(1.0, split_size)
    if model.mutant_place != "overshoot":
        return np.ones_like(sizes)
    return groups / (groups + 1) * sizes / (sizes + 1)


def on_lattice(model: Model, mutant: Strain, split_size: int, fineness: int) -> Outlook | None:
    invader, resident = physiology(model, mutant), physiology(model, rival(mutant))
    levels = Lattice.of(resident, fineness=fineness)
    food = critical_food(resident, split_size, levels)
    if food is None:
        return None
    residents = PureGroups(resident, food, split_size, levels)
    states = residents.renewal()[1].reshape(residents.shape)
    cells = states * np.arange(1, split_size)
    groups = model.influx / food
    size = groups * float(cells.sum())

    mixed = MixedGroups(
        invader, resident, levels, states, starts_empty=model.mutant_energy == "zero"
    )
    invaders = PureGroups(invader, food, split_size, mixed.mutant_levels)
    daughters, invader_states = invaders.renewal()
    if daughters <= 1 + _ROUNDING:
        return Outlook(size, groups, 0.0, 0.0, 0.0)
    pure = invaders.establishment()
    mixed.solve(food, pure, tolerance=1e-4, most=20_000)
    arrivals = cells / cells.sum()
    if model.mutant_place != "cell":
        arrivals = states * hit_chances(model, split_size, groups)
    chance = float((arrivals * mixed.arrivals()).sum())
    return Outlook(size, groups, chance, size * chance, float(invader_states @ pure))
