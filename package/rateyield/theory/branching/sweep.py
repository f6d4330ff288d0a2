"""The compiled pass over all states of a mixed group. mixed.py repeats it until it settles."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

from rateyield.theory.branching.physiology import Floats

Function = TypeVar("Function", bound=Callable[..., Any])


def _compiled(function: Function) -> Function:
    return cast(Function, numba.njit(nogil=True, error_model="numpy")(function))


@_compiled
def sweep(
    lasts: Floats,
    spared: Floats,
    partly: Floats,
    bereaved: Floats,
    left: Floats,
    deals: Floats,
    mutant_whole: NDArray[np.int64],
    mutant_odds: Floats,
    resident_whole: NDArray[np.int64],
    resident_odds: Floats,
) -> None:
    """Update the chance that a group's line of mutants never ends.

    The first three arrays hold it by [mutants, residents, mutants' level, residents' level]:
    `lasts` between steps, `spared` just before the deaths, and `partly` when only the residents'
    deaths are still to come. Deaths lower the counts and food raises the levels, so going up
    through counts and down through levels leaves only divisions to rest on the pass before.
    """
    split_size, _, top, levels = lasts.shape
    for mutants in range(1, split_size):
        lowest = 0 if mutants == 1 else top - levels
        for residents in range(split_size - mutants):
            # What comes of steps in which at least one cell dies.
            for x in range(lowest, top):
                for y in range(levels):
                    partly[mutants, residents, x, y] = 0.0
                for fewer in range(residents):
                    chance = left[residents, fewer]
                    for y in range(levels):
                        partly[mutants, residents, x, y] += chance * lasts[mutants, fewer, x, y]
                for y in range(levels):
                    bereaved[x, y] = left[mutants, mutants] * partly[mutants, residents, x, y]
                for fewer in range(1, mutants):
                    chance = left[mutants, fewer]
                    for y in range(levels):
                        bereaved[x, y] += chance * partly[fewer, residents, x, y]

            unharmed = left[mutants, mutants] * left[residents, residents]
            x_whole, x_odds = mutant_whole[mutants, residents], mutant_odds[mutants, residents]
            y_whole, y_odds = resident_whole[mutants, residents], resident_odds[mutants, residents]
            for x in range(top - 1, lowest - 1, -1):
                for y in range(levels - 1, -1, -1):
                    moves = stays = 0.0
                    for corner in range(4):
                        x_extra, y_extra = corner // 2, corner % 2
                        chance = (x_odds if x_extra else 1 - x_odds) * (
                            y_odds if y_extra else 1 - y_odds
                        )
                        new_x, new_y = x + x_whole + x_extra, y + y_whole + y_extra
                        if new_x >= top or new_y >= levels:
                            moves += chance * _divided(
                                spared, deals, mutants, residents, new_x, new_y
                            )
                        elif new_x == x and new_y == y:
                            stays = chance
                        else:
                            moves += chance * spared[mutants, residents, new_x, new_y]
                    value = (moves + stays * bereaved[x, y]) / (1 - stays * unharmed)
                    lasts[mutants, residents, x, y] = value
                    spared[mutants, residents, x, y] = bereaved[x, y] + unharmed * value
                    partly[mutants, residents, x, y] += left[residents, residents] * value


@_compiled
def _divided(spared: Floats, deals: Floats, mutants: int, residents: int, x: int, y: int) -> float:
    """The chance for a group in which one strain or both have passed E_max."""
    split_size, _, top, levels = spared.shape
    if x >= top:
        mutants, x = 2 * mutants, top - levels + min((x - top) // 2, levels - 1)
    if y >= levels:
        residents, y = 2 * residents, min((y - levels) // 2, levels - 1)
    if mutants + residents < split_size:
        return float(spared[mutants, residents, x, y])
    half = (mutants + residents) // 2
    either = 0.0
    for dealt in range(max(0, half - residents), min(mutants, half) + 1):
        one = spared[dealt, half - dealt, x, y]
        other = spared[mutants - dealt, residents - half + dealt, x, y]
        either += deals[mutants, residents, dealt] * (one + other - one * other)
    return either
