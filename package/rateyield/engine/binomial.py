"""Binomial draws whose cost has a bound that does not depend on the number of cells.

numba's own sampler uses a global generator, and on a Generator it repeats its set-up in each call.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rateyield.engine.intrinsics import LANES, count_at_most
from rateyield.engine.jit import called, inlined
from rateyield.engine.streams import Stream, uniform

_MOST_ROWS = 2048
_REJECTION_FROM = 10.0  # the least mean for which the rejection method's constants hold


class Binomial(NamedTuple):
    """A chance, and in row n the cumulative probabilities of 0 to 15 successes among n."""

    chance: float
    cumulative: NDArray[np.float64]


@lru_cache(maxsize=16)
def tabulate(chance: float) -> Binomial:
    if chance == 0 or chance > 0.5:
        return Binomial(chance, np.ones((0, LANES)))
    trials = np.arange(math.ceil(min(_MOST_ROWS, _REJECTION_FROM / chance)))[:, None]
    successes = np.arange(LANES)
    factors = (trials - successes + 1) / np.maximum(successes, 1) * (chance / (1 - chance))
    factors[:, :1] = np.exp(trials * math.log1p(-chance))
    cumulative = factors.cumprod(axis=1).cumsum(axis=1)
    cumulative[successes >= trials] = 1  # rounding must not allow more successes than trials
    return Binomial(chance, cumulative)


@inlined
def binomial(stream: Stream, table: Binomial, trials: int) -> int:
    if trials >= len(table.cumulative):
        return _untabulated(stream, trials, table.chance)
    # Counting instead of searching leaves the processor no branch to mispredict.
    draw = uniform(stream)
    successes: int = count_at_most(table.cumulative[np.uint64(trials)], draw)
    return successes if successes < LANES else _invert(draw, trials, table.chance)


@called
def _untabulated(stream: Stream, trials: int, chance: float) -> int:
    rarer = min(chance, 1 - chance)
    if trials * rarer < _REJECTION_FROM:
        count = _invert(uniform(stream), trials, rarer)
    else:
        count = _reject(stream, trials, rarer)
    return count if chance <= 0.5 else trials - count


@called
def _invert(draw: float, trials: int, chance: float) -> int:
    mass = math.exp(trials * math.log1p(-chance))
    odds = chance / (1 - chance)
    successes = 0
    while draw >= mass and successes < trials and mass > 0:
        draw -= mass
        mass *= odds * (trials - successes) / (successes + 1)
        successes += 1
    return successes


@inlined
def _reject(stream: Stream, trials: int, chance: float) -> int:
    """Hörmann's (1993) transformed rejection with squeeze, BTRS. The constants are his."""
    spread = math.sqrt(trials * chance * (1 - chance))
    b = 1.15 + 2.53 * spread
    a = -0.0873 + 0.0248 * b + 0.01 * chance
    while True:
        u, v = uniform(stream) - 0.5, uniform(stream)
        edge = 0.5 - abs(u)
        point = (2 * a / edge + b) * u + trials * chance + 0.5
        if point < 0 or point >= trials + 1:
            continue
        count = int(point)
        if edge >= 0.07 and v * b <= 0.92 * b - 4.2:
            return count
        height = v * (2.83 + 5.1 / b) * spread / (a / (edge * edge) + b)
        if _is_under_mass(height, count, trials, chance):
            return count


@inlined
def _is_under_mass(height: float, count: int, trials: int, chance: float) -> bool:
    """Whether `height` is at most the probability of `count` over that of the mode."""
    mode = int((trials + 1) * chance)
    odds = chance / (1 - chance)
    low, high = min(count, mode), max(count, mode)
    if high - low <= 16:
        above = beneath = 1.0
        for k in range(low, high):
            above *= odds * (trials - k)
            beneath *= k + 1
        return height * beneath <= above if count > mode else height * above <= beneath
    log_ratio = _log_factorial_ratio(mode, count, odds * (trials - mode))
    log_ratio += _log_factorial_ratio(trials - mode, trials - count, trials - mode)
    return math.log(height) <= log_ratio


@inlined
def _log_factorial_ratio(top: int, bottom: int, unit: float) -> float:
    """ln(top!/bottom!) − (top − bottom)·ln(unit), without the cancellation of two lgammas."""
    if min(top, bottom) < 30:
        return math.lgamma(top + 1) - math.lgamma(bottom + 1) - (top - bottom) * math.log(unit)
    gap = top - bottom
    stirling = (bottom + 0.5) * math.log1p(gap / bottom) + gap * (math.log(top / unit) - 1)
    return stirling + _stirling_rest(1 / top) - _stirling_rest(1 / bottom)


@inlined
def _stirling_rest(inverse: float) -> float:
    square = inverse * inverse
    return inverse * (1 / 12 - square * (1 / 360 - square * (1 / 1260)))
