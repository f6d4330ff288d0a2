"""A step of an invasion that also measures its luck.

The risk of a state is the guide's chance that every line of mutants ends. A step's luck is how far
its random draws moved the risk from what was expected of them, so its mean is 0 for any guide.
"""

import math

import numpy as np

from rateyield.engine import grouped
from rateyield.engine.binomial import binomial
from rateyield.engine.feeding import gain
from rateyield.engine.guide import Floats, Guide, Mutants, Place, look_up, place_of, row_of
from rateyield.engine.jit import called, inlined, int64
from rateyield.engine.state import EFFICIENT, FAST, NONE, Population, Rules, Scratch
from rateyield.engine.stepping import divide
from rateyield.engine.streams import Stream


@called
def risk_of(population: Population, rules: Rules, guide: Guide) -> float:
    tables, foods = guide.mutants, guide.foods[row_of(guide, population)]
    if rules.split_size == 0:
        mutants = population.totals[0]["cells"][rules.mutant]
        return math.pow(1 - _one_cell(population, rules, tables, foods), mutants)
    risk = 1.0
    for group in range(population.totals[0]["groups"]):
        mutants, residents = _cells(population, rules, group)
        if mutants > 0:
            x, y = _mean_energies(population, rules, group)
            place = place_of(tables, rules, x, y)
            risk *= 1 - look_up(tables.lasts, foods, mutants, residents, place)
    return risk


@inlined
def step_in_groups(
    population: Population,
    rules: Rules,
    scratch: Scratch,
    guide: Guide,
    held: Floats,
    stream: Stream,
) -> tuple[float, float]:
    """The risk after the step, and its luck. `held` has room for two energies for each cohort.

    Migrants leave a strain with several energies in one group, and deals and deaths then move
    their mean. Holding it where it was keeps the expected risk exact.
    """
    totals, tables = population.totals[0], guide.mutants
    foods = guide.foods[row_of(guide, population)]
    full = grouped.grow(population, rules, scratch)
    expected = 1.0
    for group in range(totals["groups"]):
        mutants, residents = _cells(population, rules, group)
        if mutants == 0:
            continue
        x, y = _mean_energies(population, rules, group)
        if mutants + residents < rules.split_size:
            place = place_of(tables, rules, x, y)
            expected *= 1 - look_up(tables.spared, foods, mutants, residents, place)
        else:
            x, y = x * rules.split_share, y * rules.split_share
            expected *= _dealt(tables, foods, mutants, residents, place_of(tables, rules, x, y))
            grouped.split(
                population, rules.split_size, rules.split_share, scratch.stride, group, stream
            )
            _hold(population, held, totals["groups"] - 1, x, y)
        _hold(population, held, group, x, y)
    grouped.deal(population, rules, scratch, full, stream)
    grouped.die(population, rules, scratch, stream)
    risk = 1.0
    for group in range(totals["groups"]):
        mutants, residents = _cells(population, rules, group)
        if mutants > 0:
            slot = population.groups[group]["first"]
            place = place_of(tables, rules, held[slot, 0], held[slot, 1])
            risk *= 1 - look_up(tables.lasts, foods, mutants, residents, place)
    luck = risk - expected
    if grouped.migrate(population, rules, scratch, stream) > 0:
        risk = risk_of(population, rules, guide)
    return risk, luck


@inlined
def step_well_mixed(
    population: Population, rules: Rules, guide: Guide, stream: Stream
) -> tuple[float, float]:
    """The risk after the step, and its luck."""
    cells, energy = population.totals[0]["cells"], population.energy
    efficient, fast = cells[EFFICIENT], cells[FAST]
    for strain in range(2):
        fed = energy[strain] + gain(rules, strain, efficient, fast, 1)
        cells[strain], energy[strain] = divide(rules, cells[strain], fed)
    lasts = _one_cell(population, rules, guide.mutants, guide.foods[0])
    expected = (1 - (1 - rules.deaths.chance) * lasts) ** int64(cells[rules.mutant])
    for strain in range(2):
        cells[strain] -= binomial(stream, rules.deaths, cells[strain])
    risk = (1 - lasts) ** int64(cells[rules.mutant])
    return risk, risk - expected


@inlined
def _one_cell(population: Population, rules: Rules, tables: Mutants, foods: Floats) -> float:
    x, y = population.energy[rules.mutant], population.energy[1 - rules.mutant]
    return look_up(tables.lasts, foods, 1, 0, place_of(tables, rules, x, y))


@inlined
def _cells(population: Population, rules: Rules, group: int) -> tuple[int, int]:
    cells = population.groups[group]["cells"]
    return int64(cells[np.uint64(rules.mutant)]), int64(cells[np.uint64(1 - rules.mutant)])


@inlined
def _mean_energies(population: Population, rules: Rules, group: int) -> tuple[float, float]:
    x = y = 0.0
    slot = population.groups[group]["first"]
    while slot != NONE:
        cohort = population.cohorts[slot]
        energy = cohort["cells"] * population.energy[slot]
        x += energy * (cohort["strain"] == rules.mutant)
        y += energy * (cohort["strain"] != rules.mutant)
        slot = cohort["next"]
    mutants, residents = _cells(population, rules, group)
    return x / mutants, y / max(1, residents)


@inlined
def _hold(population: Population, held: Floats, group: int, x: float, y: float) -> None:
    """With every cohort, since deaths renumber the groups and may take any cohort."""
    slot = population.groups[group]["first"]
    while slot != NONE:
        held[slot, 0], held[slot, 1] = x, y
        slot = population.cohorts[slot]["next"]


@called
def _dealt(tables: Mutants, foods: Floats, mutants: int, residents: int, place: Place) -> float:
    """The expected risk of a full group, over its deal and then its daughters' deaths."""
    half, risk = (mutants + residents) // 2, 0.0
    for dealt in range(max(0, half - residents), min(mutants, half) + 1):
        one = look_up(tables.spared, foods, dealt, half - dealt, place)
        other = look_up(tables.spared, foods, mutants - dealt, residents - half + dealt, place)
        risk += tables.deals[mutants, residents, dealt] * (1 - one) * (1 - other)
    return risk
