"""One step of a set of groups, given the food for each."""

import math

from rateyield.engine.jit import called, inlined
from rateyield.engine.streams import Stream, uniform
from rateyield_validation.amado2016.model_variants.dealing import split
from rateyield_validation.amado2016.model_variants.groups import (
    COUNT,
    DEATHS,
    EMPTIED,
    UNTIL_DEATH,
    Groups,
    drop_groups,
    insert,
    remove,
    replace_by_last,
)
from rateyield_validation.amado2016.model_variants.rules import Rules
from rateyield_validation.amado2016.model_variants.switches import Variant


@inlined
def step(groups: Groups, food: float, rules: Rules, variant: Variant, stream: Stream) -> None:
    """Feed, divide, split and die, in the variant's order."""
    groups.tally[DEATHS] = 0
    # Groups do not meet within a step, so each is taken through all of it in turn.
    for group in range(groups.tally[COUNT]):
        ripe = _feed(groups, group, food, rules)
        size = groups.size[group]
        if ripe or size >= rules.full or groups.tally[UNTIL_DEATH] < size:
            _turn_over(groups, group, rules, variant, stream)
        else:
            groups.tally[UNTIL_DEATH] -= size
    before = groups.tally[COUNT]
    drop_groups(groups, groups.size)
    groups.tally[EMPTIED] = before - groups.tally[COUNT]


@called
def cells_until(stream: Stream, chance: float) -> int:
    """How many cells an event of this chance passes over. It is rare, so we jump to the next."""
    return int(min(math.log1p(-uniform(stream)) / math.log1p(-chance), 1e18)) if chance else 10**18


@inlined
def _feed(groups: Groups, group: int, food: float, rules: Rules) -> bool:
    """Whether a cell is now ready to divide."""
    size, mutants = groups.size[group], groups.mutants[group]
    share = food / (mutants + rules.epsilon * (size - mutants))
    mutant_gain = resident_gain = most = 0.0
    if mutants > 0:
        mutant_gain = rules.mutant_most * (1 - math.exp(-rules.mutant_slope * share))
    if mutants < size:
        share *= rules.epsilon
        resident_gain = rules.resident_most * (1 - math.exp(-rules.resident_slope * share))
    for cell in range(size):
        groups.energy[group, cell] += mutant_gain if groups.mutant[group, cell] else resident_gain
        most = max(most, groups.energy[group, cell])
    return most > rules.energy_max


@called
def _turn_over(groups: Groups, group: int, rules: Rules, variant: Variant, stream: Stream) -> None:
    first_new = groups.tally[COUNT]
    if variant.death_before_division:
        _die(groups, group, rules, variant, stream)
    _divide(groups, group, rules, variant)
    if variant.death_before_split:
        _die(groups, group, rules, variant, stream)
    split_while_full(groups, group, rules, variant, stream)
    if not (variant.death_before_division or variant.death_before_split):
        _die(groups, group, rules, variant, stream)
        for new in range(first_new, groups.tally[COUNT]):
            _die(groups, new, rules, variant, stream)


@called
def split_while_full(
    groups: Groups, group: int, rules: Rules, variant: Variant, stream: Stream
) -> None:
    """Split a group, and then the groups that come of it."""
    following = groups.tally[COUNT]
    while True:
        if variant.split_after_each_division:
            _divide(groups, group, rules, variant)
        if groups.size[group] >= rules.full:
            split(groups, group, rules, variant, stream)
            if variant.one_split_a_step:
                return
        elif following < groups.tally[COUNT]:
            group, following = following, following + 1
        else:
            return


@called
def _divide(groups: Groups, group: int, rules: Rules, variant: Variant) -> None:
    cell = 0
    while cell < groups.size[group]:
        if variant.split_after_each_division and groups.size[group] >= rules.full:
            return
        if groups.energy[group, cell] > rules.energy_max:
            half = (rules.energy_max if variant.surplus_lost else groups.energy[group, cell]) / 2
            groups.energy[group, cell] = half
            place = cell + 1 if variant.daughter_beside_mother else groups.size[group]
            insert(groups, group, place, half, groups.mutant[group, cell])
        cell += 1


@called
def _die(groups: Groups, group: int, rules: Rules, variant: Variant, stream: Stream) -> None:
    cell = groups.tally[UNTIL_DEATH]
    while cell < groups.size[group]:
        if variant.last_cell_fills_gap:
            replace_by_last(groups, group, cell)
        else:
            remove(groups, group, cell)
        groups.tally[DEATHS] += 1
        cell += cells_until(stream, rules.death_rate)
    groups.tally[UNTIL_DEATH] = cell - groups.size[group]
