"""How a full group is dealt into two."""

from rateyield.engine.jit import called
from rateyield.engine.streams import Stream, below, uniform
from rateyield_validation.amado2016.model_variants.groups import Groups, move, open_group, remove
from rateyield_validation.amado2016.model_variants.rules import Rules
from rateyield_validation.amado2016.model_variants.switches import Variant


@called
def split(groups: Groups, group: int, rules: Rules, variant: Variant, stream: Stream) -> None:
    """Some of the cells leave for a new last group. A coin toss can leave either one empty."""
    if variant.odd_cell_lost and groups.size[group] % 2:
        remove(groups, group, below(stream, groups.size[group]))
    if variant.split_empties_stores or variant.split_resets_stores:
        for cell in range(groups.size[group]):
            groups.energy[group, cell] = rules.energy_max / 2 if variant.split_resets_stores else 0

    size, mutants = groups.size[group], groups.mutants[group]
    # A random subset is drawn cell by cell, each with the chance wanted / left.
    wanted, left = rules.group_max // 2 if variant.half_of_group_max else size // 2, size
    mutants_wanted, mutants_left = mutants // 2, mutants
    if variant.half_of_each_strain:
        left = size - mutants
        wanted = left // 2 if size > 2 else 1 - mutants_wanted

    new = open_group(groups)
    for cell in range(size):
        place = cell - groups.size[new]
        if variant.coin_toss:
            leaves = uniform(stream) < 0.5
        elif variant.second_half:
            leaves = cell >= size // 2
        elif variant.every_other:
            leaves = cell % 2 == 1
        elif variant.half_of_each_strain and groups.mutant[group, place]:
            leaves = below(stream, mutants_left) < mutants_wanted
            mutants_wanted, mutants_left = mutants_wanted - leaves, mutants_left - 1
        else:
            leaves = below(stream, left) < wanted
            wanted, left = wanted - leaves, left - 1
        if leaves:
            move(groups, group, place, new)
