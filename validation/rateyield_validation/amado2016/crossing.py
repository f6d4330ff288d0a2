"""Where a simulated curve crosses 1, and where it peaks, each with an interval."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rateyield_validation.harness.estimates import CONFIDENCE, Estimate, Z

_RESAMPLES = 4000
_NEARLY_ZERO = 1e-300


def crossing(xs: Sequence[float], estimates: Sequence[Estimate]) -> Estimate:
    """Where a curve that falls along `xs` crosses 1; the interval is where its band holds 1.

    An end that lies beyond the grid is infinite, and the value then stays at the grid's edge.
    """
    # Towards a point that has only an upper bound, the curve may drop at once.
    first = first_crossing(xs, [max(e.low, _NEARLY_ZERO) for e in estimates])
    # Seen from the far end, the upper band rises through 1 as its inverse falls.
    last = first_crossing(xs[::-1], [1 / e.high for e in estimates[::-1]])
    outward = math.copysign(math.inf, xs[-1] - xs[0])
    first = -outward if estimates[0].low <= 1 else first
    last = outward if estimates[-1].high >= 1 else last
    low, high = sorted((first, last))
    value = min(high, max(low, first_crossing(xs, [e.value for e in estimates])))
    # An unfinished trial widens the band, so it matters only where the band might hold 1.
    flagged = any(e.flagged and e.low <= 1 <= e.high for e in estimates)
    if any(math.isnan(e.value) for e in estimates):
        value = math.nan
    count = sum(e.count for e in estimates)
    return Estimate(value, low, high, "inverted confidence band", count, estimates[0].unit, flagged)


def first_crossing(xs: Sequence[float], ys: Sequence[float]) -> float:
    """Where `ys` first falls to 1, interpolated on a log scale if it can be."""
    for index, y in enumerate(ys):
        if y <= 1:
            if index == 0:
                return xs[0]
            before = ys[index - 1]
            part = math.log(before) / math.log(before / y) if y > 0 else 1 - 1 / before
            return xs[index - 1] + part * (xs[index] - xs[index - 1])
    return xs[-1]


def peak(xs: Sequence[float], estimates: Sequence[Estimate], seed: int) -> Estimate:
    """The top of the parabola through the highest point and its two neighbours."""
    places, values = np.array(xs, float), np.array([e.value for e in estimates])
    errors = np.array([(e.high - e.low) / (2 * Z) for e in estimates])
    draws = np.random.default_rng(seed).normal(values, errors, (_RESAMPLES, len(values)))
    draws = np.vstack([values, draws])
    around = np.clip(draws.argmax(axis=1), 1, len(places) - 2)[:, None] + [-1, 0, 1]
    x, y = places[around].T, np.take_along_axis(draws, around, 1).T
    left, right = np.diff(y, axis=0) / np.diff(x, axis=0)
    bent = left > right
    vertex = (x[0] + x[1] + (x[2] - x[0]) * left / np.where(bent, left - right, 1)) / 2
    tops = np.where(bent, np.clip(vertex, x[0], x[2]), places[draws.argmax(axis=1)])
    low, high = np.quantile(tops[1:], [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2])
    count = sum(e.count for e in estimates)
    return Estimate(float(tops[0]), low, high, "parametric bootstrap", count, "trials")


def sign_change(xs: Sequence[float], estimates: Sequence[Estimate]) -> Estimate:
    """Where a curve that falls along `xs` crosses 0, interpolated linearly."""
    raised = [
        replace(e, value=math.exp(e.value), low=math.exp(e.low), high=math.exp(e.high))
        for e in estimates
    ]
    return crossing(xs, raised)
