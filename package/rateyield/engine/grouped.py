"""One step of a population in groups: feed, divide, split, die, migrate."""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from rateyield.engine import cohorts
from rateyield.engine.binomial import Binomial, binomial
from rateyield.engine.feeding import gain, gains_row
from rateyield.engine.intrinsics import LANES, add_and_compare
from rateyield.engine.jit import called, inlined, int64
from rateyield.engine.state import (
    EFFICIENT,
    FAST,
    NONE,
    OutOfRoomError,
    Population,
    Queue,
    Rules,
    Scratch,
)
from rateyield.engine.streams import Stream, below


@inlined
def step(population: Population, rules: Rules, scratch: Scratch, stream: Stream) -> None:
    deal(population, rules, scratch, grow(population, rules, scratch), stream)
    die(population, rules, scratch, stream)
    migrate(population, rules, scratch, stream)


@inlined
def grow(population: Population, rules: Rules, scratch: Scratch) -> int:
    """Feed and divide, which leaves nothing to chance. Returns how many full groups are queued."""
    return _divide(population, rules, scratch, _feed(population, rules, scratch))


@inlined
def grow_and_list(
    population: Population, rules: Rules, scratch: Scratch, dividing: Queue
) -> tuple[int, int]:
    """The same, and first how many cohorts divided. `dividing` lists them."""
    ready = _feed(population, rules, scratch)
    for index in range(ready):
        dividing[index] = scratch.queue[index]
    return ready, _divide(population, rules, scratch, ready)


@inlined
def step_and_mutate(
    population: Population,
    dividing: Queue,
    rules: Rules,
    mutations: Binomial,
    scratch: Scratch,
    stream: Stream,
) -> None:
    """A step in which each daughter may change strain. `dividing` is working memory."""
    ready, full = grow_and_list(population, rules, scratch, dividing)
    for slot in dividing[:ready]:
        cohort, energy = population.cohorts[slot], population.energy[slot]
        changed = binomial(stream, mutations, int64(cohort["cells"]))
        if changed > 0:
            group, strain = int64(cohort["group"]), 1 - int64(cohort["strain"])
            cohorts.remove_cells(population, slot, changed)
            cohorts.add_cohort(population, group, strain, changed, energy)
            cohorts.set_gain_places(population, scratch.stride, group)
    deal(population, rules, scratch, full, stream)
    die(population, rules, scratch, stream)
    migrate(population, rules, scratch, stream)


@inlined
def deal(population: Population, rules: Rules, scratch: Scratch, full: int, stream: Stream) -> None:
    for index in range(full):
        group = int64(scratch.queue[index])
        split(population, rules.split_size, rules.split_share, scratch.stride, group, stream)


@inlined
def migrate(population: Population, rules: Rules, scratch: Scratch, stream: Stream) -> int:
    """Returns how many cells moved. `scratch` then lists them, and queues where they went."""
    if rules.moves.chance > 0:
        drawn = binomial(stream, rules.moves, population.totals[0]["tickets"])
        if drawn > 0:
            return _move(population, rules.split_size, rules.split_share, scratch, drawn, stream)
    return int64(0)


@inlined
def _feed(population: Population, rules: Rules, scratch: Scratch) -> int:
    """Feed every cohort, queue those that are ready to divide, and return their number."""
    totals = population.totals[0]
    if scratch.stride == 0:
        _feed_untabulated(population, rules)
    row = scratch.gains[gains_row(rules, scratch, totals["groups"])]
    ready, slots = np.uint64(0), totals["slots"]
    for word in range(0, slots, 64):
        over = np.uint64(0)
        for start in range(word, min(word + 64, slots), LANES):
            lanes = add_and_compare(
                population.energy, population.gain_place, row, start, rules.energy_max
            )
            over |= lanes << np.uint64(start - word)
        while over:
            scratch.queue[ready] = word + int64(trailing_zeros(over))
            ready += np.uint64(1)
            over &= over - np.uint64(1)
    return int64(ready)


@called
def _feed_untabulated(population: Population, rules: Rules) -> None:
    totals = population.totals[0]
    for slot in range(totals["slots"]):
        cohort = population.cohorts[slot]
        if cohort["cells"] > 0:
            cells = population.groups[cohort["group"]]["cells"]
            population.energy[slot] += gain(
                rules, cohort["strain"], cells[EFFICIENT], cells[FAST], totals["groups"]
            )


@inlined
def _divide(population: Population, rules: Rules, scratch: Scratch, ready: int) -> int:
    """Double the queued cohorts, queue the groups that this fills, and return their number."""
    full = 0
    for index in range(ready):
        cohorts.look_ahead(population, scratch.queue, index, ready)
        slot = scratch.queue[index]
        cohort = population.cohorts[slot]
        population.energy[slot] *= rules.daughter_share
        cohorts.add_cells(population, slot, cohort["cells"])
        cohorts.set_gain_places(population, scratch.stride, cohort["group"])
        scratch.queue[np.uint64(full)] = cohort["group"]
        full += cohorts.group_size(population, cohort["group"]) >= rules.split_size
    return full


@called
def split(
    population: Population, split_size: int, share: float, stride: int, group: int, stream: Stream
) -> None:
    """Halve a group while it is full, and likewise the groups that come of it."""
    daughter = population.totals[0]["groups"]
    while group < population.totals[0]["groups"]:
        while cohorts.group_size(population, group) >= split_size:
            _halve(population, share, stride, group, stream)
        group, daughter = daughter, daughter + 1


@inlined
def _halve(population: Population, share: float, stride: int, group: int, stream: Stream) -> None:
    daughter = cohorts.add_group(population)
    undealt = cohorts.group_size(population, group)
    places = undealt // 2
    slot = population.groups[group]["first"]
    while slot != NONE:
        cohort = population.cohorts[slot]
        following, cells = cohort["next"], int64(cohort["cells"])
        population.energy[slot] *= share
        leaving = _hypergeometric(stream, cells, undealt, places)
        undealt, places = undealt - cells, places - leaving
        if leaving > 0:
            strain, energy = int64(cohort["strain"]), population.energy[slot]
            cohorts.remove_cells(population, slot, leaving)
            cohorts.add_cohort(population, daughter, strain, leaving, energy)
        slot = following
    cohorts.set_gain_places(population, stride, group)
    cohorts.set_gain_places(population, stride, daughter)


@inlined
def _hypergeometric(stream: Stream, cells: int, undealt: int, places: int) -> int:
    """How many of `cells` get one of the places that are dealt among all undealt cells."""
    if cells == undealt:
        return places
    taken = 0
    for dealt in range(cells):
        taken += below(stream, undealt - dealt) < places - taken
    return taken


@inlined
def die(population: Population, rules: Rules, scratch: Scratch, stream: Stream) -> None:
    drawn = draw_deaths(population, rules, scratch, stream)
    for index in range(drawn):
        cohorts.look_ahead(population, scratch.queue, index, drawn)
        slot = scratch.queue[index]
        if cohorts.redeem(population, slot, stream):
            kill(population, scratch.stride, slot)


@inlined
def draw_deaths(population: Population, rules: Rules, scratch: Scratch, stream: Stream) -> int:
    """Queue the tickets of the cells that die, with some blanks, and return their number."""
    drawn = binomial(stream, rules.deaths, population.totals[0]["tickets"])
    cohorts.draw_tickets(population, scratch.queue, drawn, stream)
    return drawn


@inlined
def kill(population: Population, stride: int, slot: int) -> None:
    group = population.cohorts[slot]["group"]
    cohorts.remove_cells(population, slot, 1)
    if population.groups[group]["first"] == NONE:
        cohorts.remove_group(population, group)
    else:
        cohorts.set_gain_places(population, stride, group)


@called
def _move(
    population: Population,
    split_size: int,
    share: float,
    scratch: Scratch,
    drawn: int,
    stream: Stream,
) -> int:
    if drawn > len(scratch.migrants):
        raise OutOfRoomError
    totals = population.totals[0]
    # All leave before any arrives, so nobody moves twice and an emptied group can still be found.
    leaving = 0
    cohorts.draw_tickets(population, scratch.queue, drawn, stream)
    for index in range(drawn):
        slot = scratch.queue[index]
        if cohorts.redeem(population, slot, stream):
            migrant, cohort = scratch.migrants[leaving], population.cohorts[slot]
            migrant["energy"] = population.energy[slot]
            migrant["strain"], migrant["home"] = cohort["strain"], cohort["group"]
            cohorts.remove_cells(population, slot, 1)
            cohorts.set_gain_places(population, scratch.stride, migrant["home"])
            leaving += 1
    for index in range(leaving):
        migrant, group = scratch.migrants[index], below(stream, totals["groups"])
        cohorts.add_cohort(population, group, int64(migrant["strain"]), int64(1), migrant["energy"])
        cohorts.set_gain_places(population, scratch.stride, group)
        scratch.queue[index] = group
    # Splitting comes first because removing renumbers groups. Neither affects the other.
    for index in range(leaving):
        group = int64(scratch.queue[index])
        if cohorts.group_size(population, group) >= split_size:
            split(population, split_size, share, scratch.stride, group, stream)
    for index in range(leaving):
        home = scratch.migrants[index]["home"]
        while home < totals["groups"] and population.groups[home]["first"] == NONE:
            cohorts.remove_group(population, home)
    return leaving
