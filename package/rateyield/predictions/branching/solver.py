"""The compiled pass over all states of a mixed group. mixed.py repeats it until it settles."""

import numpy as np
from numpy.typing import NDArray

from rateyield.engine.jit import called, entry
from rateyield.predictions.branching.physiology import Floats


@entry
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
                    for x_extra in range(len(x_odds)):
                        for y_extra in range(len(y_odds)):
                            chance = x_odds[x_extra] * y_odds[y_extra]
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


@called
def _divided(spared: Floats, deals: Floats, mutants: int, residents: int, x: int, y: int) -> float:
    """The chance for a group in which one strain or both have passed E_max."""
    _, _, top, levels = spared.shape
    x_down, x_up, y_down, y_up = x, x, y, y
    if x >= top:
        mutants *= 2
        x_down = top - levels + min((x - top) // 2, levels - 1)
        x_up = top - levels + min((x - top + 1) // 2, levels - 1)
    if y >= levels:
        residents *= 2
        y_down, y_up = min((y - levels) // 2, levels - 1), min((y - levels + 1) // 2, levels - 1)
    total = 0.0
    for new_x in range(x_down, x_up + 1):
        for new_y in range(y_down, y_up + 1):
            total += _split(spared, deals, mutants, residents, new_x, new_y)
    return total / ((x_up - x_down + 1) * (y_up - y_down + 1))


@called
def _split(spared: Floats, deals: Floats, mutants: int, residents: int, x: int, y: int) -> float:
    """The chance for a group that splits if it is full."""
    if mutants + residents < len(spared):
        return float(spared[mutants, residents, x, y])
    half = (mutants + residents) // 2
    either = 0.0
    for dealt in range(max(0, half - residents), min(mutants, half) + 1):
        one = spared[dealt, half - dealt, x, y]
        other = spared[mutants - dealt, residents - half + dealt, x, y]
        either += deals[mutants, residents, dealt] * (one + other - one * other)
    return either
