"""Groups as ordered lists of cells, since some variants deal cells out by their order."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rateyield.engine.jit import called, inlined

COUNT, EMPTIED, DEATHS, UNTIL_DEATH, UNTIL_MOVE = range(5)


class Groups(NamedTuple):
    """A row for each group. `tally` holds, at the indices above: the rows in use, the groups and
    the cells that the last step lost, and the cells to pass over before the next death and move.
    """

    energy: NDArray[np.float64]
    mutant: NDArray[np.bool_]
    size: NDArray[np.int64]
    mutants: NDArray[np.int64]
    tally: NDArray[np.int64]


def no_groups(rows: int, width: int) -> Groups:
    return Groups(
        np.zeros((rows, width)),
        np.zeros((rows, width), np.bool_),
        np.zeros(rows, np.int64),
        np.zeros(rows, np.int64),
        np.zeros(5, np.int64),
    )


def snapshot(groups: Groups) -> Groups:
    rows = slice(groups.tally[COUNT])
    return Groups(
        groups.energy[rows].copy(),
        groups.mutant[rows].copy(),
        groups.size[rows].copy(),
        groups.mutants[rows].copy(),
        groups.tally.copy(),
    )


@called
def open_group(groups: Groups) -> int:
    group: int = groups.tally[COUNT]
    if group == len(groups.size):
        raise OverflowError("There are more groups than rows.")
    groups.size[group] = groups.mutants[group] = 0
    groups.tally[COUNT] += 1
    return group


@called
def insert(groups: Groups, group: int, place: int, energy: float, mutant: np.bool_) -> None:
    if groups.size[group] == groups.energy.shape[1]:
        raise OverflowError("A group has outgrown its row.")
    for cell in range(groups.size[group], place, -1):
        _overwrite(groups, group, cell, cell - 1)
    groups.energy[group, place] = energy
    groups.mutant[group, place] = mutant
    groups.size[group] += 1
    groups.mutants[group] += mutant


@called
def remove(groups: Groups, group: int, place: int) -> None:
    groups.mutants[group] -= groups.mutant[group, place]
    groups.size[group] -= 1
    for cell in range(place, groups.size[group]):
        _overwrite(groups, group, cell, cell + 1)


@called
def replace_by_last(groups: Groups, group: int, place: int) -> None:
    groups.mutants[group] -= groups.mutant[group, place]
    groups.size[group] -= 1
    _overwrite(groups, group, place, groups.size[group])


@called
def move(groups: Groups, group: int, place: int, target: int) -> None:
    energy, mutant = groups.energy[group, place], groups.mutant[group, place]
    remove(groups, group, place)
    insert(groups, target, groups.size[target], energy, mutant)


@called
def copy_group(source: Groups, group: int, groups: Groups, target: int) -> None:
    for cell in range(source.size[group]):
        groups.energy[target, cell] = source.energy[group, cell]
        groups.mutant[target, cell] = source.mutant[group, cell]
    groups.size[target] = source.size[group]
    groups.mutants[target] = source.mutants[group]


@inlined
def drop_groups(groups: Groups, holding: NDArray[np.int64]) -> None:
    """Remove the groups for which `holding`, one of their two counts, is 0."""
    for group in range(groups.tally[COUNT] - 1, -1, -1):
        if holding[group] == 0:
            groups.tally[COUNT] -= 1
            copy_group(groups, groups.tally[COUNT], groups, group)


@inlined
def _overwrite(groups: Groups, group: int, cell: int, source: int) -> None:
    groups.energy[group, cell] = groups.energy[group, source]
    groups.mutant[group, cell] = groups.mutant[group, source]
