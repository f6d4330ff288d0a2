"""Energy in levels, which makes a group's life a finite Markov chain, and that chain's chances.

The levels divide the range from half of E_max to E_max evenly. Gains, and the halves of a dividing
cell, are rounded to whole levels at random, so that the mean is right.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.special import comb

from rateyield.predictions.branching.physiology import Floats

COARSEST = 32  # a lattice has `fineness` times this many levels


def climb(gain: Floats, fineness: int) -> tuple[NDArray[np.int64], Floats]:
    """The levels that a gain is sure to add, and along a new last axis the chances of 0 or more.

    The gain is rounded in `fineness` independent parts, so the variance that rounding adds falls
    exactly as 1/fineness. Rounded once it would fall erratically, and `refine` would overshoot.
    """
    whole, odds = np.divmod(2 * COARSEST * gain, 1)
    extra, odds = np.arange(fineness + 1), odds[..., None]
    chances = comb(fineness, extra) * odds**extra * (1 - odds) ** (fineness - extra)
    return fineness * whole.astype(np.int64), chances


def survivors(split_size: int, death_rate: float) -> Floats:
    """[cells, left]: the chance that so many of so many cells live through a step."""
    cells, left = np.ogrid[:split_size, :split_size]
    dead = np.maximum(cells - left, 0)
    return np.asarray(comb(cells, left) * (1 - death_rate) ** left * death_rate**dead)


def deals(split_size: int) -> Floats:
    """[mutants, residents, dealt]: the chance that the smaller daughter gets `dealt` mutants."""
    mutants, residents, dealt = np.ogrid[: 2 * split_size, : 2 * split_size, :split_size]
    half = (mutants + residents) // 2
    ways = comb(mutants, dealt) * comb(residents, half - dealt)
    return np.asarray(ways / comb(mutants + residents, half))


def refine(coarse: float, fine: float) -> float:
    """Richardson's limit of a positive value, from a fineness and its double.

    The lattice adds a variance to the division period that halves as the levels double. Survival
    is exponential in that period, so it is the logarithm whose error halves.
    """
    return fine * (fine / coarse) if coarse > 0 else fine
