"""A test of a mean that holds its level on skewed values, and the interval that belongs to it.

Student's t errs when a sample happens to miss the long tail: its mean and its spread are then both
too small. So a mean is rejected only if two more tests reject it, which allow for values that the
sample has missed. No test can allow for every tail; docs/statistics.md has the measured rates.

1. Owen's empirical likelihood, after the sample is given one more value, far out on that side.
2. For values of one sign, such as times and counts, Student's t for the logarithm of the mean.
"""

import math

import numpy as np
from numpy.typing import NDArray

Values = NDArray[np.float64]


def p_of_mean(values: Values, mean: float) -> float:
    """Two-sided. The values must not all be equal."""
    from scipy.special import stdtr
    from statsmodels.emplike.descriptive import DescStatUV

    count, side = len(values), math.copysign(1, mean - values.mean())
    values, mean = side * values, side * mean
    centre, spread = values.mean(), values.std(ddof=1)
    scores, gap = (values - centre) / spread, (mean - centre) / spread
    t = gap * math.sqrt(count)
    if values.min() >= 0:
        t = min(t, math.log(mean / centre) / _error_of_log(values, count))
    student, unseen = float(2 * stdtr(count - 1, -t)), _unseen(scores, count)
    if gap <= unseen / (count + 1):
        return 1.0
    if gap >= unseen * (1 - 1e-9):
        return student
    likelihood = DescStatUV(np.append(scores, unseen)).test_mean(gap, return_weights=True)[1]
    return max(student, float(likelihood))


def reach(values: Values, level: float, growth: float = 1.0) -> tuple[float, float]:
    """How far below and above the sample's mean a mean must be to have a p-value under `level`.

    `growth` gives the same for a sample like this one, but so many times as large.
    """
    count = growth * len(values)
    return _reach_above(-values, level, count), _reach_above(values, level, count)


def _reach_above(values: Values, level: float, count: float) -> float:
    from scipy.optimize import minimize_scalar
    from scipy.special import ndtri, stdtrit

    centre, spread = float(values.mean()), float(values.std(ddof=1))
    scores, t = (values - centre) / spread, -float(stdtrit(count - 1, level / 2))
    unseen, loss = _unseen(scores, count), float(ndtri(level / 2)) ** 2 / 2

    def bound(log_gap: float) -> float:
        """By Lagrange's dual, its least value is the highest mean within `loss` of the best."""
        pole = unseen + math.exp(log_gap)
        logs = count * float(np.log(pole - scores).mean()) + log_gap
        return pole - math.exp((logs - loss) / (count + 1))

    likelihood = float(minimize_scalar(bound, bounds=(-20, 12), options={"xatol": 0.01}).fun)
    found = spread * max(t / math.sqrt(count), likelihood)
    if values.min() < 0:
        return found
    return max(found, centre * math.expm1(min(50.0, t * _error_of_log(values, count))))


# The constants of these two are about the least that hold the level on the distributions of
# tools/mean_level.py. Their effect fades as the sample grows.


def _unseen(scores: Values, count: float) -> float:
    few = 16 / count
    return (2 + 2 * min(few**2, few**3)) * float(scores.max())


def _error_of_log(values: Values, count: float) -> float:
    error = float(values.std(ddof=1) / values.mean()) / math.sqrt(count)
    return error * min(2.0, 1 + 8 * error)
