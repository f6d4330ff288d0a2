"""The two loops that Python calls: the whole resident population, and one mutant's groups.

They are compiled in each process, because the engine's disk cache does not watch these files.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

from rateyield.engine.jit import called
from rateyield.engine.streams import Stream, below, uniform
from rateyield_validation.amado2016.model_variants.groups import (
    COUNT,
    EMPTIED,
    UNTIL_DEATH,
    UNTIL_MOVE,
    Groups,
    copy_group,
    drop_groups,
    insert,
    open_group,
    remove,
)
from rateyield_validation.amado2016.model_variants.migrants import any_cell, migrate
from rateyield_validation.amado2016.model_variants.one_step import cells_until, step
from rateyield_validation.amado2016.model_variants.rules import Rules
from rateyield_validation.amado2016.model_variants.switches import Variant

Function = TypeVar("Function", bound=Callable[..., Any])
Named = TypeVar("Named", Rules, Variant)


def _entry(function: Function) -> Function:
    jit = numba.njit(nogil=True, error_model="numpy", _nrt=False, no_cfunc_wrapper=True)
    return cast(Function, jit(function))


def packed(values: Named) -> Named:
    """A named tuple as a record with the same fields, which compiles much faster."""
    layout = [(name, type(value)) for name, value in zip(values._fields, values, strict=True)]
    return cast(Named, np.array([values], np.dtype(layout, align=True))[0])


@_entry
def advance(
    groups: Groups, foods: NDArray[np.float64], rules: Rules, variant: Variant, stream: Stream
) -> int:
    """Take a step for each of `foods`, and note there what a group got. Gives the cell-steps."""
    _draw_waits(groups, rules, stream)
    cell_steps = 0
    for time in range(len(foods)):
        unfed = groups.tally[EMPTIED] if variant.empty_groups_fed else 0
        foods[time] = rules.influx / (groups.tally[COUNT] + unfed)
        step(groups, foods[time], rules, variant, stream)
        if rules.migration > 0:
            migrate(groups, groups, _cells(groups), rules, variant, stream)
        cell_steps += _cells(groups)
    return cell_steps


@_entry
def established(
    residents: Groups,
    cells: int,
    foods: NDArray[np.float64],
    start: int,
    trials: int,
    safe: tuple[int, int],
    groups: Groups,
    rules: Rules,
    variant: Variant,
    stream: Stream,
) -> int:
    """How many of the mutants, each put into `residents` on its own, become safe.

    Only groups with mutants are followed, in `groups`, with the food that residents got from
    step `start` on. A line is `safe` with so many groups of mutants alone, and cells in them.
    """
    _draw_waits(groups, rules, stream)
    successes = 0
    for _ in range(trials):
        _introduce(residents, cells, groups, rules, variant, stream)
        time = start
        while groups.tally[COUNT] > 0:
            step(groups, foods[time], rules, variant, stream)
            if rules.migration > 0:
                migrate(groups, residents, cells, rules, variant, stream)
            drop_groups(groups, groups.mutants)
            time = time + 1 if time + 1 < len(foods) else 0
            if groups.tally[COUNT] >= safe[0] and _is_safe(groups, safe):
                successes += 1
                break
    return successes


@called
def _cells(groups: Groups) -> int:
    cells = 0
    for group in range(groups.tally[COUNT]):
        cells += groups.size[group]
    return cells


@called
def _draw_waits(groups: Groups, rules: Rules, stream: Stream) -> None:
    groups.tally[UNTIL_DEATH] = cells_until(stream, rules.death_rate)
    groups.tally[UNTIL_MOVE] = cells_until(stream, rules.migration)


@called
def _introduce(
    residents: Groups, cells: int, groups: Groups, rules: Rules, variant: Variant, stream: Stream
) -> None:
    if rules.mutant_by_group:
        home = below(stream, residents.tally[COUNT])
        place = below(stream, residents.size[home])
    else:
        home, place = any_cell(residents, cells, stream)
    if variant.mutant_half_full:
        energy = rules.energy_max / 2
    elif variant.mutant_uniform_energy:
        energy = rules.energy_max * uniform(stream)
    else:
        energy = 0.0 if rules.mutant_starts_empty else residents.energy[home, place]

    groups.tally[COUNT] = 0
    group = open_group(groups)
    copy_group(residents, home, groups, group)
    if variant.mutant_added:
        place = groups.size[group]
    else:
        remove(groups, group, place)
    insert(groups, group, place, energy, np.True_)


@called
def _is_safe(groups: Groups, safe: tuple[int, int]) -> bool:
    pure = cells = 0
    for group in range(groups.tally[COUNT]):
        if groups.mutants[group] == groups.size[group]:
            pure, cells = pure + 1, cells + groups.size[group]
    return pure >= safe[0] and cells >= safe[1]
