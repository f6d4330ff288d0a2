"""Energy in levels, which makes a group's life a finite Markov chain, and that chain's chances.

Energies are in units of E_max, and a cell divides when it climbs past the top level. Gains, and
what a cell keeps of its energy, are rounded to whole levels at random, so that the mean is right.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from rateyield.predictions.branching.physiology import Floats, Physiology

COARSEST = 32  # levels in one cell cycle


@dataclass(frozen=True)
class Lattice:
    """`levels` levels of width 1/`density`, the top one ending at E_max."""

    density: int
    levels: int
    fineness: int = 1

    @classmethod
    def of(cls, strain: Physiology, cycle: int = COARSEST, fineness: int = 1) -> "Lattice":
        """About `cycle` × `fineness` levels between two divisions, and all that can be reached."""
        density = round(cycle / (1 - strain.daughter_share)) * fineness
        # Splits that cost energy can follow one another before a slow strain has made up for them.
        lowest = strain.daughter_share if strain.split_share == 1 else 0
        return cls(density, math.ceil((1 - lowest) * density) + 1, fineness)

    def from_zero(self) -> "Lattice":
        return Lattice(self.density, self.density + 1, self.fineness)

    def energy(self, level: Floats | NDArray[np.int64]) -> Floats:
        return np.asarray(1 - (self.levels - 0.5 - level) / self.density)

    def place(self, energy: Floats) -> tuple[NDArray[np.int64], Floats]:
        """The level beneath an energy, and the chance that it is rounded up to the next."""
        exact = np.clip(self.levels - 0.5 - (1 - energy) * self.density, 0, self.levels - 1)
        beneath = np.minimum(exact.astype(np.int64), self.levels - 2)
        return beneath, exact - beneath

    def kept(
        self, strain: Physiology, reached: NDArray[np.int64], splits: NDArray[np.bool_]
    ) -> tuple[NDArray[np.int64], Floats]:
        """The `place` of cells that were fed up to a level, once they have divided and split."""
        divided = np.where(reached >= self.levels, strain.daughter_share, 1)
        return self.place(self.energy(reached) * divided * np.where(splits, strain.split_share, 1))

    def climb(self, gain: Floats) -> tuple[NDArray[np.int64], Floats]:
        """The levels that a gain is sure to add, and on a new last axis the chances of more.

        The gain is rounded in `fineness` independent parts, so the variance that rounding adds is
        exactly as 1/fineness. Rounded once it would fall erratically, and `refine` would overshoot.
        """
        parts = self.fineness
        whole, odds = np.divmod(self.density // parts * gain, 1)
        extra, odds = np.arange(parts + 1), odds[..., None]
        chances = _ways(parts + 1)[parts] * odds**extra * (1 - odds) ** (parts - extra)
        return parts * whole.astype(np.int64), chances


@lru_cache(maxsize=8)
def _ways(size: int) -> Floats:
    return np.array([[math.comb(n, k) for k in range(size)] for n in range(size)], float)


def survivors(split_size: int, death_rate: float) -> Floats:
    """[cells, left]: the chance that so many of so many cells live through a step."""
    cells, left = np.ogrid[:split_size, :split_size]
    dead = np.maximum(cells - left, 0)
    return np.asarray(_ways(split_size) * (1 - death_rate) ** left * death_rate**dead)


@lru_cache(maxsize=8)
def deals(split_size: int) -> Floats:
    """[mutants, residents, dealt]: the chance that the smaller daughter gets `dealt` mutants."""
    mutants, residents, dealt = np.ogrid[: 2 * split_size, : 2 * split_size, :split_size]
    half, ways = (mutants + residents) // 2, _ways(4 * split_size)
    # A negative index lands beyond the diagonal, where there are no ways.
    both = ways[mutants, dealt] * ways[residents, half - dealt]
    return np.asarray(both / ways[mutants + residents, half])


def refine(coarse: float, fine: float) -> float:
    """Richardson's limit of a positive value, from a fineness and its double.

    The lattice adds a variance to the division period that halves as the levels double. Survival
    is exponential in that period, so it is the logarithm whose error halves.
    """
    return fine * (fine / coarse) if coarse > 0 else fine
