"""What the kernels would otherwise work out from a guide's two tables, again and again."""

from collections.abc import Sequence

import numpy as np

from rateyield.engine.guide import Floats, Lines, Table, compositions
from rateyield.estimate.cost import follows_migrants
from rateyield.model import Model, split_size
from rateyield.predictions.branching import lattice
from rateyield.predictions.branching.lattice import Lattice

ONE_FOOD, NO_TABLE = np.ones((1, 1)), np.zeros((0, 0, 0, 0, 0), np.float32)


def lines_of(
    model: Model,
    levels: Lattice,
    tables: Sequence[Table],
    units: tuple[float, float],
    curve: Floats,
    foods: Floats = ONE_FOOD,
) -> Lines:
    size, depths = split_size(model) or 2, np.arange(tables[0].shape[1])
    pure = np.ones((len(foods), 2, size, len(depths), 2, 2))
    for strain, table in enumerate(tables):
        if len(table):
            alone = table[compositions(size)[:, 0], :, 0]
            alone = alone[:, np.maximum(0, alone.shape[1] - 1 - depths)]
            lasts, loss = np.einsum("rf,sdfk->krsd", foods, alone)
            pure[:, strain, :, :, strain] = np.stack([1 - lasts, 1 - lasts + loss], axis=-1)
    pure[:, :, 0] = 1
    middle = round(levels.density * (1 - model.daughter_share) / 2)
    pure, density = pure.reshape(*pure.shape[:4], 4), levels.density / model.energy_max
    moves = _moves(tables, size) if follows_migrants(model) else NO_TABLE
    deals = lattice.deals(size)
    return Lines(tables[0], tables[1], pure, moves, density, middle, deals, units, curve)


def _moves(tables: Sequence[Table], size: int) -> Table:
    """The relative change in a strain's chance of extinction if a cell leaves or joins a group.

    It is by [composition, half the mutants' depth, half the residents', whether it joins, twice
    whether it is a resident plus whether the chance is the residents'].
    """
    place, deals = compositions(size + 1), lattice.deals(size)
    depths = np.arange(0, tables[0].shape[1], 2)
    # By [composition, the two depths, table], and with the groups that a migrant fills.
    ends = np.ones((place[size, 0] + 1, len(depths), len(depths), 2), np.float32)
    i, j = np.nonzero(np.add.outer(np.arange(size), np.arange(size)) < size)
    for strain, (own, other) in enumerate([(i, j), (j, i)]):
        if len(table := tables[strain]):
            x, y = (np.maximum(0, levels - 1 - depths) for levels in table.shape[1:3])
            lasts = table[..., 0, 0][np.ix_(place[own, other], x, y)] * (own > 0)[:, None, None]
            ends[place[i, j], :, :, strain] -= lasts.swapaxes(1, 2) if strain else lasts
    half = size // 2
    for mutants in range(size + 1):
        dealt = np.arange(max(0, mutants + half - size), min(mutants, half) + 1)
        kept = mutants - dealt
        both = ends[place[dealt, half - dealt]] * ends[place[kept, size - half - kept]]
        chances = deals[mutants, size - mutants, dealt]
        ends[place[mutants, size - mutants]] = np.tensordot(chances, both, 1)
    moves = np.zeros((len(i), len(depths), len(depths), 2, 2, 2), np.float32)
    for joins, more in enumerate((-1, 1)):
        for strain, (a, b) in enumerate([(i + more, j), (i, j + more)]):
            after = ends[place[np.maximum(0, a), np.maximum(0, b)]]
            moves[place[i, j], :, :, joins, strain] = after / ends[place[i, j]] - 1
    return moves.reshape(*moves.shape[:4], 4)
