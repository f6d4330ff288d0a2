"""Groups of both strains. A state is the number of mutants and of residents, and their levels."""

import numpy as np

from rateyield.predictions.branching import lattice
from rateyield.predictions.branching.physiology import Floats, Physiology
from rateyield.predictions.branching.solver import sweep

_TOLERANCE = 1e-4
_MOST_SWEEPS = 20_000


def establishment(
    mutant: Physiology,
    resident: Physiology,
    food: float,
    pure: Floats,
    arrivals: Floats,
    starts_empty: bool,
) -> float:
    """The chance that a new mutant founds a line of groups that never ends.

    `pure` is that chance for groups of mutants alone, and `arrivals` is the distribution of the
    group that the mutant appears in. Both are indexed [size − 1, level].
    """
    split_size, levels = len(pure) + 1, pure.shape[1]
    fineness = levels // lattice.COARSEST
    # A mutant that starts empty has as many levels again to climb, below the usual ones.
    below = levels if starts_empty else 0
    mutants, residents = np.mgrid[:split_size, :split_size]
    demand = np.maximum(mutants, 1) * mutant.uptake + residents * resident.uptake
    climbs = (
        *lattice.climb(mutant.gain(food * mutant.uptake / demand), fineness),
        *lattice.climb(resident.gain(food * resident.uptake / demand) * (residents > 0), fineness),
    )
    left, deals = lattice.survivors(split_size, mutant.death_rate), lattice.deals(split_size)
    lasts, spared, partly = np.zeros((3, split_size, split_size, below + levels, levels))
    spared[1:, 0, below:] = pure[:, :, None]
    scratch = np.empty((below + levels, levels))
    level = np.arange(levels)
    start = np.zeros_like(level) if starts_empty else level

    chance = rise = 0.0
    for done in range(_MOST_SWEEPS):
        sweep(lasts, spared, partly, scratch, left, deals, *climbs)
        before, earlier_rise = chance, rise
        chance = float((arrivals * lasts[1, :-1][:, start, level]).sum())
        rise = chance - before
        # Each sweep allows one more division, so the rises end as a geometric series. Its
        # ratio says little until the mutants have had time to fill a group.
        remaining = rise * earlier_rise / (earlier_rise - rise) if rise < earlier_rise else rise
        if done >= split_size and rise <= earlier_rise and remaining <= _TOLERANCE * chance:
            break
    return chance
