"""Groups of one strain that all get the same food. A state is a size and a level of energy."""

import math
from functools import lru_cache

import numpy as np
from scipy import sparse
from scipy.optimize import brentq
from scipy.sparse.linalg import splu

from rateyield.predictions.branching import lattice
from rateyield.predictions.branching.physiology import Floats, Physiology

_SATURATED = 40.0  # exp(−40) is lost in rounding, so food beyond it is unlimited


class PureGroups:
    """One step of such a group. Arrays that go out are indexed [size − 1, level]."""

    def __init__(self, strain: Physiology, food: float, split_size: int, fineness: int) -> None:
        levels = lattice.COARSEST * fineness
        self._shape = (split_size - 1, levels)
        states = math.prod(self._shape)
        size, level, extra, up = np.mgrid[1:split_size, :levels, : fineness + 1, :2].reshape(4, -1)
        whole, odds = lattice.climb(strain.gain(food / np.arange(1, split_size)), fineness)
        reached, chance = level + whole[size - 1] + extra, odds[size - 1, extra] / 2
        divides = reached >= levels
        # A pure group doubles at once, so both daughters have the size that it had before.
        splits = divides & (2 * size >= split_size)
        source = (size - 1) * levels + level
        target = (np.where(divides & ~splits, 2 * size, size) - 1) * levels + np.where(
            divides, np.minimum((reached - levels + up) // 2, levels - 1), reached
        )
        self._stays, self._splits = (
            sparse.csr_array((chance[kind], (source[kind], target[kind])), shape=(states, states))
            for kind in (~splits, splits)
        )
        left = lattice.survivors(split_size, strain.death_rate)[1:, 1:]
        self._deaths = sparse.kron(left, sparse.eye_array(levels), format="csr")
        self._identity = sparse.eye_array(states, format="csr")

    def renewal(self) -> tuple[float, Floats]:
        """The mean number of daughters of a group, and the part of their time in each state.

        Counting by generation keeps its digits where a rate per step would lose them: a large
        group can last for millions of steps.
        """
        life = splu((self._identity - self._stays @ self._deaths).T.tocsc())
        births = (2 * self._splits @ self._deaths).T.tocsr()
        time = np.full(births.shape[0], 1 / births.shape[0])
        daughters = 0.0
        for _ in range(500):
            following = life.solve(births @ time)
            before, daughters = daughters, float(following.sum())
            if not daughters > 1e-200:
                return 0.0, time.reshape(self._shape)
            time = following / daughters
            if abs(daughters - before) <= 1e-10 * daughters:
                break
        return daughters, time.reshape(self._shape)

    def establishment(self) -> Floats:
        """The chance that a group's line never ends, from just before the deaths of a step."""
        # Newton's method falls from 1 to the largest root, however near to critical the line is.
        lasts = np.ones(self._identity.shape[0])
        for _ in range(60):
            spared = self._deaths @ lasts
            excess = lasts - self._stays @ spared - self._splits @ (spared * (2 - spared))
            slope = self._stays + self._splits @ sparse.diags_array(2 * (1 - spared))
            change = splu((self._identity - slope @ self._deaths).tocsc()).solve(excess)
            lasts -= change
            if np.abs(change).max() <= 1e-7 * lasts.max():
                break
        return np.asarray(np.clip(self._deaths @ lasts, 0, 1)).reshape(self._shape)


def critical_food(strain: Physiology, split_size: int, fineness: int) -> float | None:
    """The food at which a group leaves one daughter on average; None if none is enough."""
    dose = _critical_dose(strain.most, strain.death_rate, split_size, fineness)
    return None if dose is None else dose / strain.slope


@lru_cache(maxsize=1024)
def _critical_dose(most: float, death_rate: float, split_size: int, fineness: int) -> float | None:
    """Food times α, which is all of either that a pure group feels."""
    strain = Physiology(most=most, slope=1, uptake=1, death_rate=death_rate)

    @lru_cache
    def surplus(log_dose: float) -> float:
        daughters, _ = PureGroups(strain, math.exp(log_dose), split_size, fineness).renewal()
        return daughters - 1

    unlimited = math.log(_SATURATED * split_size)
    if surplus(unlimited) <= 0:
        return None
    # With less, even a lone cell dies sooner than it divides.
    low = math.log(death_rate / most / 2)
    while surplus(low + 1) < 0:
        low += 1
    return math.exp(brentq(surplus, low, low + 1, xtol=1e-9))
