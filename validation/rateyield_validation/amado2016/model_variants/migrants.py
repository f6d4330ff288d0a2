"""Migration among the groups that are followed, and between them and the rest."""

from rateyield.engine.jit import called
from rateyield.engine.streams import Stream, below, uniform
from rateyield_validation.amado2016.model_variants.groups import (
    COUNT,
    UNTIL_MOVE,
    Groups,
    copy_group,
    drop_groups,
    insert,
    move,
    open_group,
    remove,
)
from rateyield_validation.amado2016.model_variants.one_step import cells_until, split_while_full
from rateyield_validation.amado2016.model_variants.rules import Rules
from rateyield_validation.amado2016.model_variants.switches import Variant


@called
def migrate(
    groups: Groups,
    residents: Groups,
    resident_cells: int,
    rules: Rules,
    variant: Variant,
    stream: Stream,
) -> None:
    """`groups` stand in for as many of the groups of `residents`; pass the same for all of them.

    Cells move one by one, and at most one comes from outside in a step. Both differ from moving
    all at once only by terms in the square of the migration rate.
    """
    followed = groups.tally[COUNT]
    total = max(followed, residents.tally[COUNT])
    choices = total - 1 if variant.never_own_group else total
    if choices == 0 or followed == 0:
        return
    for group in range(followed):
        cell, size = groups.tally[UNTIL_MOVE], groups.size[group]
        while cell < size:
            target = below(stream, choices)
            if variant.never_own_group and target >= group:
                target += 1
            if target < followed:
                move(groups, group, cell, target)
            elif groups.mutant[group, cell]:
                host = open_group(groups)
                copy_group(residents, below(stream, residents.tally[COUNT]), groups, host)
                move(groups, group, cell, host)
            else:
                remove(groups, group, cell)
            cell, size = cell + cells_until(stream, rules.migration), size - 1
        groups.tally[UNTIL_MOVE] = cell - size

    outside = resident_cells * (total - followed) / total
    if uniform(stream) < rules.migration * outside * followed / choices:
        home, cell = any_cell(residents, resident_cells, stream)
        target = below(stream, followed)
        energy, mutant = residents.energy[home, cell], residents.mutant[home, cell]
        insert(groups, target, groups.size[target], energy, mutant)

    for group in range(groups.tally[COUNT]):
        if groups.size[group] >= rules.full:
            split_while_full(groups, group, rules, variant, stream)
    drop_groups(groups, groups.size)


@called
def any_cell(groups: Groups, cells: int, stream: Stream) -> tuple[int, int]:
    """The group and the place of a uniform one of all the `cells`."""
    group, cell = 0, below(stream, cells)
    while cell >= groups.size[group]:
        group, cell = group + 1, cell - groups.size[group]
    return group, cell
