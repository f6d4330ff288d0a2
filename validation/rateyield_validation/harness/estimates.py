"""Measured values with the 99% intervals that verdicts rest on."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from rateyield.estimate.intervals import student
from rateyield.inputs import InputError
from rateyield.number_text import number
from rateyield_validation.harness import skewed_mean

CONFIDENCE = 0.99
Z = 2.5758293035489  # standard errors on each side of a normal interval of that confidence

Reach = Callable[[float], tuple[float, float]]


@dataclass(frozen=True)
class Estimate:
    """A `value` with a 99% interval from `low` to `high`, which `method` found.

    Its sample is `count` of `unit`, such as 400 "trials". A `flagged` one supports no verdict.
    """

    value: float
    low: float
    high: float
    method: str
    count: int = 0
    unit: str = ""
    flagged: bool = False
    # Known from the data. A copy with other values does not inherit it.
    _reach: Reach | None = field(default=None, init=False, repr=False, compare=False)

    def scaled(self, factor: float) -> "Estimate":
        low, high = sorted((self.low * factor, self.high * factor))
        scaled = replace(self, value=self.value * factor, low=low, high=high)
        return _knowing(scaled, self._reach and partial(_scaled_reach, self._reach, factor))

    def shifted(self, by: float) -> "Estimate":
        return replace(self, value=self.value + by, low=self.low + by, high=self.high + by)

    def reach(self, level: float) -> tuple[float, float]:
        """How far below and above the value an interval goes that errs with this chance.

        Without the data, the 99% interval is widened as Student's t would be. A positive one that
        leans upwards is widened on a log scale.

        Args:
            level: the chance that the interval misses the truth.
        """
        from scipy.special import stdtrit

        below, above = self.value - self.low, self.high - self.value
        if self._reach is not None and below + above > 0:
            return self._reach(level)
        units = self.count // 2 if self.method.endswith("combined") else self.count
        freedom = units - 1 if units > 1 else 1e9
        wider = float(stdtrit(freedom, level / 2) / stdtrit(freedom, (1 - CONFIDENCE) / 2))
        if self.low > 0 and above > 1.01 * below:
            logs = min(50.0, wider * math.log(self.high / self.value))
            return wider * below, self.value * math.expm1(logs)
        return wider * below, wider * above

    def __str__(self) -> str:
        return with_interval(self.value, self.low, self.high)


def _knowing(estimate: Estimate, reach: Reach | None) -> Estimate:
    object.__setattr__(estimate, "_reach", reach)
    return estimate


def _scaled_reach(reach: Reach, factor: float, level: float) -> tuple[float, float]:
    below, above = (abs(factor) * end for end in reach(level))
    return (below, above) if factor > 0 else (above, below)


def exact(value: float) -> Estimate:
    """A `value` that was computed, not sampled."""
    return Estimate(float(value), float(value), float(value), "computed")


def mean(units: ArrayLike, unit: str = "replicates") -> Estimate:
    """The mean of independent `units`, which the report calls `unit`. Fewer than two give NaN."""
    values = np.asarray(units, float)
    if values.size != len(values):
        raise InputError(
            f"mean() takes a number for each replicate, but each gave {values[0].size}. Pick one "
            "element, or test them all with prediction()."
        )
    if len(values) < 2:
        return Estimate(math.nan, math.nan, math.nan, "Student's t", len(values), unit)
    centre, se = float(values.mean()), float(values.std(ddof=1)) / math.sqrt(len(values))
    low, high = student(centre, se, len(values), CONFIDENCE)
    if not np.ptp(values):  # rounding must not pass for a spread
        low = high = centre
    estimate = Estimate(centre, low, high, "Student's t", len(values), unit)
    return _knowing(estimate, partial(skewed_mean.reach, values.ravel()))


def proportion(successes: int, trials: int, unit: str = "trials") -> Estimate:
    """The chance of `successes` in independent `trials`, which the report calls `unit`."""
    if trials == 0:
        return Estimate(math.nan, math.nan, math.nan, "Clopper–Pearson", 0, unit)
    share, reach = successes / trials, partial(_clopper_pearson, successes, trials)
    below, above = reach(1 - CONFIDENCE)
    estimate = Estimate(share, share - below, share + above, "Clopper–Pearson", int(trials), unit)
    return _knowing(estimate, reach)


def _clopper_pearson(successes: int, trials: int, level: float) -> tuple[float, float]:
    from statsmodels.stats.proportion import proportion_confint

    low, high = proportion_confint(successes, trials, alpha=level, method="beta")
    return successes / trials - float(low), float(high) - successes / trials


def difference(first: Estimate, second: Estimate) -> Estimate:
    """Of two independent estimates. Each end adds the variances that their own ends imply."""
    value = first.value - second.value
    below = math.hypot(first.value - first.low, second.high - second.value)
    above = math.hypot(first.high - first.value, second.value - second.low)
    return _joined(first, second, value, value - below, value + above)


def ratio(top: Estimate, bottom: Estimate) -> Estimate:
    """Of two independent estimates that cannot be negative: a difference of logarithms."""
    if min(top.low, bottom.low) <= 0:
        ends = [(top.value, bottom.value), (top.low, bottom.high), (top.high, bottom.low)]
        value, low, high = (max(0, a) / b if b > 0 else math.inf for a, b in ends)
        return _joined(top, bottom, value, low, high)
    logs = difference(logarithm(top), logarithm(bottom))
    return _joined(top, bottom, *map(math.exp, (logs.value, logs.low, logs.high)))


def logarithm(estimate: Estimate) -> Estimate:
    ends = (estimate.value, estimate.low, estimate.high)
    value, low, high = (-math.inf if end <= 0 else math.log(end) for end in ends)
    return replace(estimate, value=value, low=low, high=high)


def _joined(first: Estimate, second: Estimate, value: float, low: float, high: float) -> Estimate:
    methods = dict.fromkeys(e.method.removesuffix(", combined") for e in (first, second) if e.count)
    return Estimate(
        value,
        low,
        high,
        " and ".join(methods) + ", combined" if methods else "computed",
        first.count + second.count,
        first.unit or second.unit,
        first.flagged or second.flagged,
    )


def with_interval(value: float, low: float, high: float) -> str:
    """The value and its interval, with the digits needed to tell their ends apart."""
    if low == high or math.isnan(value):
        return number(value, 4)
    if value == low == 0:
        return f"below {number(high, 2)}"
    if math.isinf(value):
        return f"above {number(low, 2)}"
    sharpness = abs(value) / (high - low)
    digits = min(6, 2 + math.ceil(math.log10(sharpness))) if sharpness > 1 else 2
    return f"{number(value, digits)} ({number(low, digits)} to {number(high, digits)})"
