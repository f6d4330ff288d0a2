"""Groups of one strain that all get the same food. A state is a size and a level of energy."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.optimize import brentq
from scipy.sparse.linalg import SuperLU, splu

from rateyield.predictions.branching.lattice import Lattice, survivors
from rateyield.predictions.branching.physiology import Floats, Physiology

_SATURATED = 40.0  # exp(−40) is lost in rounding, so food beyond it is unlimited


class PureGroups:
    """One step of such a group. Flat arrays run over levels, and within each level over sizes.

    `stays` and `splits` are the chances to go from a state to the one just before the step's
    deaths, as one group or as two alike. `deaths` goes on from there, and loses the empty groups.
    """

    def __init__(self, strain: Physiology, food: float, split_size: int, lattice: Lattice) -> None:
        sizes, levels = split_size - 1, lattice.levels
        self.shape, self.states = (levels, sizes), levels * sizes
        level, size, extra = np.mgrid[:levels, 1:split_size, : lattice.fineness + 1].reshape(3, -1)
        whole, odds = lattice.climb(strain.gain(food / np.arange(1, split_size)))
        reached, chance = level + whole[size - 1] + extra, odds[size - 1, extra]
        source, divides = level * sizes + size - 1, reached >= levels
        # A pure group doubles at once, so both daughters have the size that it had before.
        splits = divides & (2 * size >= split_size)
        beneath, up = lattice.kept(strain, reached, splits)
        target = np.where(divides, beneath, reached) * sizes + size - 1
        target += size * (divides & ~splits)
        up *= divides

        def matrix(kind: NDArray[np.bool_]) -> sparse.csr_array:
            upper = kind & divides
            chances = np.r_[(chance * (1 - up))[kind], (chance * up)[upper]]
            places = np.r_[source[kind], source[upper]], np.r_[target[kind], target[upper] + sizes]
            return sparse.csr_array((chances, places), shape=(self.states, self.states))

        self.stays, self.splits = matrix(~splits), matrix(splits)
        self.deaths, self.identity = _deaths(split_size, strain.death_rate, levels)

    def renewal(self) -> tuple[float, Floats]:
        """The mean number of daughters of a group, and the part of their time in each state.

        Counting by generation keeps its digits where a rate per step would lose them: a large
        group can last for millions of steps.
        """
        life = factorised(self.identity - self.stays @ self.deaths)
        births = (2 * self.splits @ self.deaths).T
        time = np.full(self.states, 1 / self.states)
        daughters = 0.0
        for _ in range(500):
            following = life.solve(births @ time, "T")
            before, daughters = daughters, float(following.sum())
            if not daughters > 1e-200:
                return 0.0, time
            time = following / daughters
            if abs(daughters - before) <= 1e-10 * daughters:
                break
        return daughters, time

    def establishment(
        self, tolerance: float = 1e-7, least: float = 0.0, start: Floats | None = None
    ) -> Floats:
        """The chance that a group's line never ends, between two steps.

        If the best state's is under `least`, the result is only in proportion to the groups'
        prospects, and rises to `least`. `start` is the result for more food.
        """
        # Newton's method falls to the largest root, however near to critical the line is.
        lasts = np.ones(self.states) if start is None else start.copy()
        for _ in range(60):
            spared = self.deaths @ lasts
            excess = lasts - self.stays @ spared - self.splits @ (spared * (2 - spared))
            slope = self.stays + self.splits * (2 * (1 - spared))
            change = factorised(self.identity - slope @ self.deaths).solve(excess)
            if (lasts - change).max() < least:
                return np.asarray(lasts * (least / lasts.max()))
            lasts -= change
            if np.abs(change).max() <= tolerance * lasts.max():
                break
        return np.asarray(np.clip(lasts, 0, 1))


def factorised(matrix: sparse.sparray) -> SuperLU:
    """Only divisions lead down the levels, so the states are already in a good order."""
    return splu(matrix.tocsc(), permc_spec="NATURAL", diag_pivot_thresh=0)


@lru_cache(maxsize=16)
def _deaths(
    split_size: int, death_rate: float, levels: int
) -> tuple[sparse.csr_array, sparse.csr_array]:
    left = survivors(split_size, death_rate)[1:, 1:]
    left = sparse.csr_array(np.where(left > 1e-14, left, 0))
    deaths = sparse.kron(sparse.eye_array(levels), left, format="csr")
    return deaths, sparse.eye_array(levels * (split_size - 1), format="csr")


def critical_food(strain: Physiology, split_size: int, lattice: Lattice) -> float | None:
    """The food at which a group leaves one daughter on average; None if none is enough."""
    dose = _critical_dose(replace(strain, slope=1, uptake=1), split_size, lattice)
    return None if dose is None else dose / strain.slope


@lru_cache(maxsize=1024)
def _critical_dose(strain: Physiology, split_size: int, lattice: Lattice) -> float | None:
    """Food times α, which is all of either that a pure group feels."""

    @lru_cache
    def surplus(log_dose: float) -> float:
        daughters, _ = PureGroups(strain, math.exp(log_dose), split_size, lattice).renewal()
        return daughters - 1

    unlimited = math.log(_SATURATED * split_size)
    # With less, even a lone cell dies sooner than it divides.
    low = math.log(strain.death_rate / strain.most / 2)
    while low < unlimited and surplus(low + 1) < 0:
        low += 1
    return math.exp(brentq(surplus, low, low + 1, xtol=1e-9)) if low < unlimited else None
