"""The smallest change that a check finds, and the sample that it needs to find what it must."""

import math
from dataclasses import dataclass

from rateyield_validation.harness.checks import Check

_MOST_GROWTH = 1e9


@dataclass(frozen=True)
class Power:
    """`needed` is None if the sample is enough, and infinite if none would be."""

    detects: float
    catch: float = math.inf
    needed: float | None = None


def power(check: Check, level: float) -> Power:
    """For a vector, that of its weakest element, in proportion to the expected value shown."""
    if not check.parts:
        return _of_one(check, level)
    each = [(part, _of_one(part, level / len(check.parts))) for part in check.parts]
    part, weakest = max(
        each, key=lambda one: (one[1].needed or 0, one[1].detects / abs(one[0].expected or 1))
    )
    scale = abs(check.expected / part.expected) if check.expected and part.expected else 1.0
    return Power(scale * weakest.detects, scale * weakest.catch, weakest.needed)


def _of_one(check: Check, level: float) -> Power:
    if (finds := check.finds) is None:
        return Power(check.slack if check.p is None else math.nan)
    room, found = check.catch - check.slack, finds(level, 1)

    def enough(change: float) -> bool:
        return math.isfinite(change) and change <= room

    if enough(found):
        return Power(check.slack + found, check.catch)
    low, high = 1.0, _MOST_GROWTH
    while high > 1.01 * low:
        middle = math.sqrt(low * high)
        low, high = (low, middle) if enough(finds(level, middle)) else (middle, high)
    # The advice should hold in the next run too, though this sample's spread may be too low.
    headroom = 1.25 + 4 / math.sqrt(check.sample[0])
    needed = math.inf if high == _MOST_GROWTH else _round_up(headroom * high * check.sample[0])
    return Power(check.slack + found, check.catch, needed)


def _round_up(count: float) -> int:
    step: int = 10 ** max(0, int(math.log10(count)) - 1)
    return step * math.ceil(count / step)
