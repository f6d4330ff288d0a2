"""Confidence intervals. docs/estimators.md gives the reasons and the measured coverage."""

import math
from collections.abc import Sequence

import numpy as np

Interval = tuple[float, float]


def ratio_and_se(totals: Sequence[float], weights: Sequence[float]) -> tuple[float, float]:
    """Σ totals / Σ weights and its standard error, with each pair one independent unit."""
    top, bottom = np.asarray(totals, float), np.asarray(weights, float)
    if len(top) == 0:
        return math.nan, math.nan
    ratio = float(top.sum() / bottom.sum())
    if len(top) == 1:
        return ratio, math.nan
    spread = math.hypot(*(top - ratio * bottom))
    return ratio, spread * math.sqrt(len(top) / (len(top) - 1)) / float(bottom.sum())


def student(mean: float, se: float, units: int, confidence: float) -> Interval:
    from scipy.special import stdtrit

    half = float(stdtrit(units - 1, (1 + confidence) / 2)) * se
    return mean - half, mean + half


def effective_count(mean: float, se: float, units: int, confidence: float) -> Interval:
    """For a positive mean that may rest on few events: the exact interval of a Poisson count
    with the same relative error, the count first reduced for the error's own uncertainty.

    With many events it becomes Student's interval. One unit means that `se` is known.
    """
    from scipy.special import gammaincinv, ndtri, stdtrit

    upper = (1 + confidence) / 2
    widening = stdtrit(units - 1, upper) / ndtri(upper) if units > 1 else 1.0
    count = (mean / (se * widening)) ** 2
    low, high = gammaincinv(count, 1 - upper), gammaincinv(count + 1, upper)
    return float(mean * low / count), float(mean * high / count)


def clopper_pearson_upper(successes: int, trials: int, confidence: float) -> float:
    """The upper end of the two-sided exact interval."""
    from scipy.special import betaincinv

    if successes >= trials:
        return 1.0
    return float(betaincinv(successes + 1, trials - successes, (1 + confidence) / 2))
