"""A mean, a variance or an estimate against what it should be."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from rateyield.number_text import number
from rateyield_validation.harness import skewed_mean
from rateyield_validation.harness.checks.record import (
    ALPHA,
    DETERMINISTIC,
    PREDICTION,
    Change,
    Check,
    amount,
    missing,
    to_catch,
)
from rateyield_validation.harness.checks.vectors import (
    Places,
    by_element,
    lacking,
    one_draw,
    sample_of,
)
from rateyield_validation.harness.estimates import Estimate, Z, difference, exact, mean
from rateyield_validation.harness.skewed_mean import Values
from rateyield_validation.harness.verdicts import Z_POWER, near

# Beyond its margin, a check that names no change must notice a prediction that is twice the truth.
_USUAL_CATCH = 0.5
_ROUNDING = 1e-9
_LEAST_P = 1e-51
_UNSEEN_EVENTS = 20  # with more than this expected, seeing none is no chance


def prediction(
    name: str,
    units: ArrayLike | Estimate,
    predicted: ArrayLike,
    margin: Change = 0.0,
    *,
    catch: Change | None = None,
    at: Places | None = None,
) -> Check:
    """Fail the gate if a mean misses a prediction by significantly more than a margin.

    Args:
        name: what the report calls the check.
        units: independent values, a vector of them for each replicate, or an Estimate.
        predicted: the mean, or one for each element of the vector.
        margin: the error that the prediction may have, as a fraction of it.
        catch: the change that it must find, as a fraction of the prediction.
        at: the times or names of a vector's elements; `{"time": times}` labels the axis too.
    """
    if isinstance(units, Estimate):
        other = exact(np.asarray(predicted, float).item())
        check = of_estimates(name, units, other, margin, catch, PREDICTION)
        return replace(check, comparisons=(near(name, units, other.value),))
    return _of_each(name, units, predicted, at, "mean", margin, catch)


def variance(
    name: str,
    units: ArrayLike,
    predicted: ArrayLike,
    margin: Change = 0.0,
    *,
    catch: Change | None = None,
    at: Places | None = None,
) -> Check:
    """Fail the gate if a variance misses a prediction by significantly more than a margin.

    Args:
        name: what the report calls the check.
        units: independent values, or a vector of them for each replicate. They need not be normal.
        predicted: the square of the standard deviation, or one for each element of the vector.
        margin: the error that the prediction may have, as a fraction of it.
        catch: the change that it must find, as a fraction of the prediction.
        at: the times or names of a vector's elements; `{"time": times}` labels the axis too.
    """
    return _of_each(name, units, predicted, at, "variance", margin, catch)


def _of_each(
    name: str,
    units: ArrayLike,
    predicted: ArrayLike,
    at: Places | None,
    quantity: str,
    margin: Change,
    catch: Change | None,
) -> Check:
    values, expected = sample_of(name, units), np.atleast_1d(np.asarray(predicted, float))
    if refusal := lacking(name, values) or one_draw(name, values):
        return refusal
    if expected.shape != (values.shape[1:] or (1,)):
        return missing(
            name,
            f"The length of each replicate's result is {values[0].size}, but that of the "
            f"prediction is {expected.size}. Predict each element, or pick one.",
        )
    if not np.isfinite(expected).all():
        return missing(name, "The prediction is not a number.")
    count, bias = len(values), np.zeros(len(expected))
    columns = values.reshape(count, -1).T
    if quantity == "variance":
        shifted = columns - columns[:, :1]
        columns = (shifted - shifted.mean(axis=1, keepdims=True)) ** 2 * count / (count - 1)
        # For a fair coin the squares hardly vary, and their mean is up to this much too high.
        bias = expected / (count - 1)

    def check(label: str, index: int) -> Check:
        found = _mean(label, columns[index], expected[index], margin, catch, bias[index])
        if not found.passed and _may_be_rare(columns, index, abs(found.observed - found.expected)):
            return replace(found, passed=True)
        return found

    return (
        by_element(name, len(expected), at, check, quantity) if values.ndim > 1 else check(name, 0)
    )


def _may_be_rare(columns: Values, index: int, gap: float) -> bool:
    """Whether an element that never varied may owe `gap` to events too rare to have been seen.

    So it is at the end of a time course in which every population has died out. The nearest
    element that does vary tells how large one event is.
    """
    varied = np.flatnonzero(np.ptp(columns, axis=1))
    if not len(varied):
        return False
    events = abs(columns[varied[np.argmin(abs(varied - index))]] - columns[index, 0])
    return bool(len(events) * gap <= _UNSEEN_EVENTS * (events @ events) / events.sum())


def _mean(
    name: str,
    values: Values,
    expected: float,
    margin: Change,
    catch: Change | None,
    bias: float,
) -> Check:
    slack = amount(f"{name}: margin", margin, expected)
    found, spread = float(values.mean()), float(values.std(ddof=1))
    leeway = slack + bias + _ROUNDING * abs(expected)
    nearest = min(max(found, expected - leeway), expected + leeway)
    check = Check(
        name=name,
        rule=PREDICTION,
        method="t-test and empirical likelihood",
        observed=found,
        expected=float(expected),
        sample=(len(values),),
        slack=slack,
        comparisons=(near(name, mean(values), expected),),
    )
    if np.ptp(values) <= 1e-13 * abs(found):  # as at the start of a time course
        detail = f"Every replicate gave {number(found, 5)}, not {number(expected, 5)}."
        passed = nearest == found
        return replace(check, rule=DETERMINISTIC, method="equality", passed=passed, detail=detail)
    se = spread / math.sqrt(len(values))

    def finds(level: float, growth: float) -> float:
        reach = max(skewed_mean.reach(values, level, growth))
        return reach + Z_POWER * se / math.sqrt(growth) + bias / growth

    # Without a margin, nothing says that the prediction's size is the scale that matters.
    usual = max(slack + _USUAL_CATCH * abs(expected), 0 if slack else spread)
    usual = _unless_strong(usual, slack, se, len(values))
    return replace(
        check,
        p=skewed_mean.p_of_mean(values, nearest),
        se=se,
        finds=finds,
        catch=to_catch(name, catch, expected, usual),
    )


def _unless_strong(usual: float, slack: float, se: float, count: float) -> float:
    """The change to catch, for a check that names none. This floor is there to refuse a sample
    with no power, so it is judged by a plain t-test, whatever the size of the family.
    """
    from scipy.special import stdtrit

    return math.inf if slack + (Z_POWER - stdtrit(count - 1, ALPHA / 2)) * se <= usual else usual


def of_estimates(
    name: str, first: Estimate, second: Estimate, margin: Change, catch: Change | None, rule: int
) -> Check:
    """The p-value is the level at which the interval of their difference reaches the margin."""
    from scipy.optimize import brentq

    ends = [end for each in (first, second) for end in (each.value, each.low, each.high)]
    if first.flagged or second.flagged or not all(map(math.isfinite, ends)):
        return missing(name, "An estimate is flagged, or lacks a value or an end of its interval.")
    if any(each.low == each.high and each.count for each in (first, second)):
        return missing(name, "An estimate has no error: were all its replicates the same draw?")
    if first.low == first.high and second.low == second.high:
        return missing(name, "Neither estimate has an error. For computed values, use identity().")
    if first == second and first.method != "Clopper–Pearson":  # counts can be equal by chance
        return missing(name, "The two estimates are one and the same.")

    def reach(level: float) -> tuple[float, float]:
        (first_down, first_up), (second_down, second_up) = first.reach(level), second.reach(level)
        return math.hypot(first_down, second_up), math.hypot(first_up, second_down)

    gap, slack = difference(first, second), amount(f"{name}: margin", margin, second.value)
    se = (gap.high - gap.low) / (2 * Z)

    def spare(log_level: float) -> float:
        return reach(math.exp(log_level))[bool(gap.value < 0)] + slack - abs(gap.value)

    if spare(math.log(0.5)) >= 0:
        p = 1.0
    elif spare(math.log(_LEAST_P)) <= 0:
        p = _LEAST_P
    else:
        p = math.exp(brentq(spare, math.log(_LEAST_P), math.log(0.5), xtol=1e-3))
    usual = slack + _USUAL_CATCH * abs(second.value) if second.value else math.inf
    usual = _unless_strong(usual, slack, se, math.inf)
    return Check(
        name=name,
        rule=rule,
        method="interval of the difference",
        observed=first.value,
        expected=second.value,
        sample=tuple(each.count for each in (first, second) if each.count) or (1,),
        p=p,
        se=se,
        slack=slack,
        finds=lambda level, growth: (max(reach(level)) + Z_POWER * se) / math.sqrt(growth),
        catch=to_catch(name, catch, second.value, usual),
        comparisons=(near(name, gap.shifted(second.value), second.value),),
    )
