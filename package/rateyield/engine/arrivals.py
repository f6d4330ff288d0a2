"""The residents' side of a guided estimate: every cell where a mutant could arrive, at any time.

The residents are run twice on the same random numbers. `survey` adds up the guide's chances over
all their cells. `invade` then spreads the paths evenly over that sum.
"""

import numpy as np
from numpy.typing import NDArray

from rateyield.engine import cohorts, grouped, paths
from rateyield.engine.guide import Floats, Guide, level_of, row_of
from rateyield.engine.invasion import (
    PASSED,
    RESIDENTS,
    SETTLED,
    TRIAL,
    UNFINISHED,
    mutate,
    pick_in_group,
)
from rateyield.engine.jit import called, entry, inlined, int64
from rateyield.engine.state import Population, Records, Rules, Scratch, copy, member, size
from rateyield.engine.stepping import advance
from rateyield.engine.streams import Stream, branch, uniform

VISIT = np.dtype(
    [
        # What to do.
        ("looks", np.int64),
        ("look_every", np.int64),
        ("mutants", np.int64),
        # Sums over the looks. Pairs are weighted by N_st, and not.
        ("cells", np.float64),
        ("mass", np.float64),  # the guide's chances with its floor
        ("guess", np.float64, (2,)),
        ("control", np.float64),  # has mean 0, and cancels the residents' luck in `guess`
        ("correction", np.float64, (2,)),
        ("squares", np.float64),  # of the mutants' parts in `correction`
        ("fixed", np.float64),  # the weights of the paths that fixed, and the same times their age
        ("ages", np.float64),
        ("unfinished", np.float64),
    ]
)


@entry
def survey(
    visits: Records, bench: Population, rules: Rules, scratch: Scratch, guide: Guide, stream: Stream
) -> None:
    visit, residents = visits[0], member(bench, RESIDENTS)
    controlled = guide.residents.worth.size > 0
    copy(member(bench, SETTLED), residents)
    control = -_control(residents, rules, guide) if controlled else 0.0
    for _ in range(visit["looks"]):
        cells, (guess, mass) = size(residents), _guess(residents, rules, guide)
        visit["cells"] += cells
        visit["mass"] += mass
        visit["guess"][0] += guess
        visit["guess"][1] += guess / cells
        if controlled and not scratch.stop[0]:
            for _ in range(visit["look_every"]):
                control -= _step_with_luck(residents, rules, scratch, guide, stream)
        else:
            advance(residents, rules, scratch, stream, visit["look_every"], int64(1))
        if size(residents) == 0:
            copy(member(bench, SETTLED), residents)
    if controlled:
        visit["control"] = (control + _control(residents, rules, guide)) / visit["look_every"]


@entry
def invade(
    visits: Records,
    followed: Records,
    bench: Population,
    rules: Rules,
    scratch: Scratch,
    guide: Guide,
    forks: paths.Forks,
    streams: NDArray[np.uint64],
) -> None:
    """streams[0] is the one that `survey` was given. streams[1] starts streams[2] for each path."""
    visit, ends = visits[0], followed[0]
    residents, trial = member(bench, RESIDENTS), member(bench, TRIAL)
    copy(member(bench, SETTLED), residents)
    spacing, offset = visit["mass"] / visit["mutants"], uniform(streams[1])
    mass, arrived = 0.0, 0
    for _ in range(visit["looks"]):
        cells, here = size(residents), _guess(residents, rules, guide)[1]
        mass += here
        while arrived < visit["mutants"] and (arrived + offset) * spacing <= mass:
            arrived += 1
            branch(streams[1], streams[2])
            copy(residents, trial)
            guess = _arrive(trial, rules, scratch.stride, guide, here, streams[2])
            ends["weights"][PASSED] = ends["weights"][UNFINISHED] = ends["ages"] = 0
            chance = paths.follow(trial, rules, scratch, guide, forks, ends, streams[2])
            weight = spacing / (guess + guide.floor)
            visit["correction"][0] += weight * (chance - guess)
            visit["correction"][1] += weight * (chance - guess) / cells
            visit["squares"] += (weight * (chance - guess)) ** 2
            visit["fixed"] += weight * ends["weights"][PASSED] / cells
            visit["ages"] += weight * ends["ages"] / cells
            visit["unfinished"] += weight * ends["weights"][UNFINISHED]
        advance(residents, rules, scratch, streams[0], visit["look_every"], int64(1))
        if size(residents) == 0:
            copy(member(bench, SETTLED), residents)


@inlined
def _in_group(
    residents: Population, rules: Rules, table: Floats, guide: Guide, group: int
) -> float:
    energy = residents.energy[residents.groups[group]["first"]]
    cells = np.uint64(cohorts.group_size(residents, group))
    return float(table[cells, level_of(guide.residents, rules, energy)])


@inlined
def _stands_for(residents: Population, rules: Rules, group: int) -> float:
    """N_st times the chance that a mutant arrives in this group."""
    cells, groups = cohorts.group_size(residents, group), residents.totals[0]["groups"]
    if rules.overshoots:
        return float(size(residents) * cells / ((groups + 1.0) * (cells + 1.0)))
    return float(size(residents) / groups) if rules.mutant_by_group else float(cells)


@inlined
def _well_mixed(residents: Population, rules: Rules, guide: Guide) -> float:
    level = level_of(guide.residents, rules, residents.energy[1 - rules.mutant])
    return float(guide.residents.arrival[0, 1, level])


@inlined
def _guess(residents: Population, rules: Rules, guide: Guide) -> tuple[float, float]:
    """The guide's relative fixation probability for a mutant that arrives now, and the same with
    the floor.
    """
    total, places = 0.0, 0.0
    if rules.split_size == 0:
        places = float(size(residents))
        total = places * _well_mixed(residents, rules, guide)
    else:
        arrival = guide.residents.arrival[row_of(guide, residents)]
        for group in range(residents.totals[0]["groups"]):
            weight = _stands_for(residents, rules, group)
            total += weight * _in_group(residents, rules, arrival, guide, group)
            places += weight
    return total, total + guide.floor * places


@called
def _arrive(
    trial: Population, rules: Rules, stride: int, guide: Guide, mass: float, stream: Stream
) -> float:
    """Bring in a mutant, in proportion to the guide's chance for it with the floor. Returns that
    chance without the floor.
    """
    if rules.split_size == 0:
        guess, slot = _well_mixed(trial, rules, guide), int64(1 - rules.mutant)
    else:
        arrival, rest = guide.residents.arrival[row_of(guide, trial)], uniform(stream) * mass
        for group in range(trial.totals[0]["groups"]):
            guess = _in_group(trial, rules, arrival, guide, group)
            rest -= _stands_for(trial, rules, group) * (guess + guide.floor)
            if rest < 0:
                break
        slot = pick_in_group(trial, group, stream)
    mutate(trial, rules, stride, slot)
    return guess


@inlined
def _total(residents: Population, rules: Rules, table: Floats, guide: Guide) -> float:
    total = 0.0
    for group in range(residents.totals[0]["groups"]):
        total += _in_group(residents, rules, table, guide, group)
    return total


@inlined
def _control(residents: Population, rules: Rules, guide: Guide) -> float:
    """How much more than its usual share of chances the population has ahead of it."""
    row, tables = row_of(guide, residents), guide.residents
    return float(tables.base[row] + _total(residents, rules, tables.worth[row], guide))


@inlined
def _step_with_luck(
    residents: Population, rules: Rules, scratch: Scratch, guide: Guide, stream: Stream
) -> float:
    """A step without migration. Returns what the luck of its deaths added to `_control`."""
    totals, tables = residents.totals[0], guide.residents
    grouped.deal(residents, rules, scratch, grouped.grow(residents, rules, scratch), stream)
    row, groups = row_of(guide, residents), totals["groups"]
    expected = _total(residents, rules, tables.mean_worth[row], guide)
    grouped.die(residents, rules, scratch, stream)
    emptied = (groups - totals["groups"]) * tables.worth[row, 0, 0]
    return float(_total(residents, rules, tables.worth[row], guide) + emptied - expected)
