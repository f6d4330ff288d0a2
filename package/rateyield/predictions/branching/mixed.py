"""Groups of both strains. A state is the number of mutants and of residents, and their levels."""

import numpy as np

from rateyield.engine.guide import compositions
from rateyield.predictions.branching import lattice, solver
from rateyield.predictions.branching.lattice import Lattice
from rateyield.predictions.branching.physiology import Floats, Physiology


class MixedGroups:
    """The chance that a group's line of mutants never ends, for every state of the group.

    `residents` is the distribution of the groups that mutants arrive in, by [level, size − 1].
    """

    def __init__(
        self,
        mutant: Physiology,
        resident: Physiology,
        levels: Lattice,
        residents: Floats,
        *,
        starts_empty: bool,
    ) -> None:
        self._mutant, self._resident, self._residents = mutant, resident, residents
        self._starts_empty, self._size = starts_empty, residents.shape[1] + 1
        self.levels, self.mutant_levels = levels, levels.from_zero() if starts_empty else levels
        self._index = compositions(self._size)
        plane = (self.mutant_levels.levels, levels.levels)
        reach = 2 * (levels.density + levels.fineness + 1)
        shape = (self._size * (self._size + 1) // 2, *plane)
        self.tables = solver.Tables(*map(np.zeros, (shape, shape, shape, plane, (reach, reach))))

    def solve(
        self, food: float, pure: Floats, *, tolerance: float, most: int, migration: float = 0.0
    ) -> None:
        """Carry on from the last solution, if there was one. `pure` is the chance for groups of
        mutants alone, on their levels. `most` limits the passes.
        """
        mutant, resident, lasts = self._mutant, self._resident, self.tables.lasts
        lasts[self._index[1:, 0]] = pure.reshape(-1, self._size - 1).T[:, :, None]
        mutants, residents = np.mgrid[: self._size, : self._size]
        share = food / (np.maximum(mutants, 1) * mutant.uptake + residents * resident.uptake)
        left = lattice.survivors(self._size, mutant.death_rate)
        sizes = np.arange(1, self._size)
        equations = solver.Equations(
            _climbs(mutant, self.mutant_levels, share * mutant.uptake),
            _climbs(resident, self.levels, share * resident.uptake * (residents > 0)),
            np.where(left > 1e-3 * tolerance * mutant.death_rate, left, 0),
            lattice.deals(self._size),
            leaves=migration,
            arrives=migration * float((self._residents * sizes).sum()),
            abroad=np.zeros(self.mutant_levels.levels),
        )
        solver.spare(self.tables, equations.left)
        chance = change = 0.0
        for done in range(most):
            if migration:
                joined = lasts[self._index[1, np.minimum(sizes, self._size - 2)]]
                equations.abroad[:] = np.einsum("jxy,yj->x", joined, self._residents)
            solver.sweep(self.tables, equations)
            before, earlier = chance, change
            chance = float((self._residents * sizes * self.arrivals()).sum())
            change = abs(chance - before)
            # Each pass allows one more division, so the changes end as a geometric series. Its
            # ratio says little until the mutants have had time to fill a group.
            remaining = change * earlier / (earlier - change) if change < earlier else change
            if 2**done >= 8 * self._size and change <= earlier and remaining <= tolerance * chance:
                break

    def arrivals(self) -> Floats:
        """The chance for a new mutant, by the [level, size − 1] of the group that it appears in."""
        alone, level = self.tables.lasts[self._index[1, :-1]], np.arange(self.levels.levels)
        if not self._starts_empty:
            return alone[:, level, level].T
        return np.asarray(alone[:, 0].T + alone[:, 1].T) / 2


def _climbs(strain: Physiology, levels: Lattice, share: Floats) -> solver.Climbs:
    reached = np.arange(levels.levels + levels.density + levels.fineness)
    kept = levels.kept(strain, reached, np.array([[False], [True]]))
    return solver.Climbs(*levels.climb(strain.gain(share)), *kept)
