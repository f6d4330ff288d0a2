"""Exactly how often the rank-sum test rejects when nothing is wrong."""

from collections.abc import Callable, Sequence
from itertools import count

import numpy as np
from numpy.typing import NDArray

from rateyield_validation.harness.checks.two_samples import rank_sum_p

Values = NDArray[np.float64]


def rank_sum_masses(first: int, second: int) -> Values:
    """The exact null distribution of Mann and Whitney's U, from its characteristic function."""
    # On a prime number of points, none of the sines below is zero.
    points = next(
        n for n in count(first * second + 1) if all(n % d for d in range(2, int(n**0.5) + 1))
    )
    angles = np.pi * np.arange(1, min(points // 2, 20_000) + 1) / points  # the rest are negligible
    transform = np.exp(-1j * angles * first * second)
    for k in range(1, first + 1):
        transform *= np.sin((second + k) * angles) / np.sin(k * angles) * (k / (second + k))
    return np.fft.irfft(np.concatenate([[1], transform]), points)[: first * second + 1]


def of_rank_sum(first: int, second: int, levels: Sequence[float]) -> Values:
    """Exactly, and for data of any shape."""
    below = np.cumsum(rank_sum_masses(first, second))

    def p(u: int) -> float:
        # Ranks with this U: whole steps of `second` for some of the first sample, the rest for one.
        lifts = np.clip(u - second * np.arange(first)[::-1], 0, second)
        ranks = np.arange(first) + lifts
        return rank_sum_p(ranks, np.setdiff1d(np.arange(first + second), ranks))

    return np.array([2 * _last_where(lambda u, t=level: p(u) <= t, below) for level in levels])


def _last_where(holds: Callable[[int], bool], below: Values) -> float:
    low, high = -1, len(below) // 2
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if holds(middle) else (low, middle)
    return 0.0 if low < 0 else float(below[low])
