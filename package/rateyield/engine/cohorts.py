"""Bookkeeping of cohorts, groups and tickets. The model's rules are in grouped.py."""

import numpy as np

from rateyield.engine.feeding import gain_place
from rateyield.engine.intrinsics import LANES, multiply_high, prefetch
from rateyield.engine.jit import called, inlined, int64
from rateyield.engine.state import EFFICIENT, FAST, NONE, OutOfRoomError, Population, Queue
from rateyield.engine.streams import Stream, below, bits


@inlined
def group_size(population: Population, group: int) -> int:
    cells = population.groups[group]["cells"]
    return int(cells[EFFICIENT]) + int(cells[FAST])


@inlined
def set_gain_places(population: Population, stride: int, group: int) -> None:
    """Point each cohort of a group at the gain for the group's present composition."""
    record = population.groups[group]
    efficient, fast = record["cells"][EFFICIENT], record["cells"][FAST]
    slot = record["first"]
    while slot != NONE:
        cohort = population.cohorts[slot]
        population.gain_place[slot] = gain_place(stride, cohort["strain"], efficient, fast)
        slot = cohort["next"]


@inlined
def _count(population: Population, slot: int, change: int) -> None:
    cohort = population.cohorts[slot]
    cohort["cells"] += change
    population.groups[cohort["group"]]["cells"][cohort["strain"]] += change
    population.totals[0]["cells"][cohort["strain"]] += change


@inlined
def add_cells(population: Population, slot: int, cells: int) -> None:
    _count(population, slot, cells)
    cohort, totals = population.cohorts[slot], population.totals[0]
    missing = max(0, int64(cohort["cells"]) - int64(cohort["tickets"]))
    start = totals["tickets"]
    if start + missing + 8 > len(population.urn):
        raise OutOfRoomError
    # Writing eight whatever the need spares most divisions a loop of unpredictable length.
    for offset in range(8):
        population.urn[np.uint64(start + offset)] = slot
    for offset in range(8, missing):
        population.urn[np.uint64(start + offset)] = slot
    cohort["tickets"] += missing
    totals["tickets"] += missing


@inlined
def remove_cells(population: Population, slot: int, cells: int) -> None:
    """Take cells from a cohort, and vacate its slot if they were the last."""
    _count(population, slot, -cells)
    cohort = population.cohorts[slot]
    if cohort["cells"] > 0:
        return
    group = population.groups[cohort["group"]]
    if group["first"] == slot:
        group["first"] = cohort["next"]
    else:
        before = population.cohorts[group["first"]]
        while before["next"] != slot:
            before = population.cohorts[before["next"]]
        before["next"] = cohort["next"]
    population.gain_place[slot] = 0
    population.energy[slot] = 0
    cohort["next"] = population.totals[0]["vacant"]
    population.totals[0]["vacant"] = slot


@called
def add_cohort(population: Population, group: int, strain: int, cells: int, energy: float) -> None:
    totals = population.totals[0]
    slot = totals["vacant"]
    if slot != NONE:
        totals["vacant"] = population.cohorts[slot]["next"]  # its blank tickets are reused
    else:
        slot = totals["slots"]
        if slot % LANES == 0:  # feeding reads whole blocks, so all of a new one must be vacant
            if slot + LANES > len(population.cohorts):
                raise OutOfRoomError
            for lane in range(slot, slot + LANES):
                population.energy[lane] = population.gain_place[lane] = 0
        totals["slots"] += 1
        population.cohorts[slot]["tickets"] = 0
    cohort = population.cohorts[slot]
    cohort["cells"], cohort["strain"], cohort["group"] = 0, strain, group
    cohort["next"] = population.groups[group]["first"]
    population.groups[group]["first"] = slot
    population.energy[slot] = energy
    add_cells(population, slot, cells)


@inlined
def add_group(population: Population) -> int:
    group: int = population.totals[0]["groups"]
    if group == len(population.groups):
        raise OutOfRoomError
    population.totals[0]["groups"] += 1
    record = population.groups[group]
    record["cells"][EFFICIENT] = record["cells"][FAST] = 0
    record["first"] = NONE
    return group


@inlined
def remove_group(population: Population, group: int) -> None:
    """Remove an empty group. The last group takes its number."""
    totals = population.totals[0]
    totals["groups"] -= 1
    totals["group_deaths"] += 1
    population.groups[group] = population.groups[totals["groups"]]
    slot = population.groups[group]["first"]
    while slot != NONE:
        population.cohorts[slot]["group"] = group
        slot = population.cohorts[slot]["next"]


@inlined
def draw_tickets(population: Population, queue: Queue, drawn: int, stream: Stream) -> None:
    """Take tickets out of the urn, and queue the slots of their cohorts."""
    if drawn > len(queue):
        raise OutOfRoomError
    tickets = np.uint64(population.totals[0]["tickets"])
    population.totals[0]["tickets"] -= drawn
    for index in range(drawn):
        place = multiply_high(bits(stream), tickets)
        tickets -= np.uint64(1)
        queue[index] = population.urn[place]
        population.urn[place] = population.urn[tickets]


@inlined
def redeem(population: Population, slot: int, stream: Stream) -> bool:
    """Whether a ticket drawn from this cohort is a cell's, and not a blank."""
    cohort = population.cohorts[slot]
    held = cohort["tickets"]
    cohort["tickets"] = held - 1
    # Drawing even when there are no blanks is cheaper than a branch that is hard to predict.
    return bool(below(stream, held) < cohort["cells"])


@inlined
def look_ahead(population: Population, queue: Queue, index: int, queued: int) -> None:
    """A large population does not fit the cache, so ask early for the records that come next."""
    if index + 16 < queued:
        prefetch(population.cohorts, queue[index + 16])
        prefetch(population.gain_place, queue[index + 16])
        prefetch(population.groups, population.cohorts[queue[index + 8]]["group"])
