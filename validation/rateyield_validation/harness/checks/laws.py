"""A sample against an exact distribution, continuous or discrete."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rateyield.inputs import InputError
from rateyield.number_text import number
from rateyield.plotting.panels import Axis, Curves, Series
from rateyield_validation.harness.checks.record import LAW, Change, Check, lots, to_catch, weighed
from rateyield_validation.harness.checks.vectors import lacking, numbers_of, one_draw
from rateyield_validation.harness.estimates import mean
from rateyield_validation.harness.skewed_mean import Values
from rateyield_validation.harness.verdicts import Z_POWER, near

Cumulative = Callable[[Values], Values]
_SHARES = {"place": 0.6, "spread": 0.15, "shape": 0.2, "tails": 0.05}  # of the check's level
_TINY = 1e-15


def distribution(name: str, units: ArrayLike, law: Any, *, catch: Change | None = None) -> Check:
    """Fail the gate if independent values reject their exact distribution.

    Args:
        name: what the report calls the check.
        units: independent values.
        law: a distribution of scipy.stats such as `expon(scale=2)`, a dict from each value to its
            chance, or a function that gives the chance of at most a value.
        catch: the change of the mean that it must find, as a fraction of it.
    """
    from scipy.special import chdtr, chdtrc, ndtr, ndtri
    from scipy.stats import kstest

    values, cdf = numbers_of(name, units), _cumulative(name, law)
    if refusal := lacking(name, values) or one_draw(name, values):
        return refusal
    count, upper = len(values), cdf(values)
    if hasattr(law, "pmf"):
        jumps = law.pmf(values)
    else:
        jumps = upper - cdf(np.nextafter(values - 1e-12 * abs(values), -np.inf))
    if not (np.abs(upper - 0.5) <= 0.5 + 1e-9).all() or (jumps < -1e-9).any():
        raise InputError(f"{name}: the law's cumulative chances must rise from 0 to 1.")
    # A value is put at random within its own jump. Under the law the result is exactly uniform,
    # and its scores exactly normal, so that each of these tests is exact.
    uniform = np.clip(upper - lots(name, values) * jumps, _TINY, 1 - _TINY)
    scores = ndtri(uniform)
    squares = float(scores @ scores)
    tests = {
        "place": 2 * ndtr(-abs(scores.sum()) / math.sqrt(count)),
        "spread": 2 * min(chdtr(count, squares), chdtrc(count, squares)),
        "shape": kstest(uniform, "uniform").pvalue,
        "tails": 2 * count * min(uniform.min(), 1 - uniform.max()),
    }
    p, aspect = weighed(tests, _SHARES)
    detail = f"It differs most in {aspect}." if p < 0.01 else ""
    discrete = isinstance(law, Mapping) or (hasattr(law, "pmf") and jumps.any())
    if discrete and not jumps.all():
        p, detail = 0.0, f"The law rules out {number(values[jumps == 0][0], 7)}."
    expected, spread = _mean_of(law, cdf, values), float(values.std(ddof=1))
    # A change of the mean by one standard deviation moves the scores by their correlation with it.
    linked = float(np.cov(values, scores)[0, 1]) / spread
    se = spread / min(1.0, max(linked, 1e-3)) / math.sqrt(count)

    def finds(level: float, growth: float) -> float:
        return (Z_POWER - float(ndtri(_SHARES["place"] * level / 2))) * se / math.sqrt(growth)

    return Check(
        name=name,
        rule=LAW,
        method="exact tests of fit",
        observed=float(values.mean()),
        expected=expected,
        sample=(count,),
        p=p,
        se=se,
        detail=detail,
        finds=finds,
        catch=to_catch(name, catch, expected, max(se * math.sqrt(count), abs(expected) / 2)),
        comparisons=(near(f"{name}: mean", mean(values), expected),),
        panel=_plot(name, values, cdf),
    )


def _cumulative(name: str, law: Any) -> Cumulative:
    if isinstance(law, Mapping):
        places, chances = np.array(sorted(law.items()), float).reshape(-1, 2).T
        if not ((chances >= 0).all() and abs(chances.sum() - 1) < 1e-6):
            raise InputError(
                f"{name}: the law's chances add up to {chances.sum():g}, but they must add up to "
                "1, and none may be negative."
            )
        steps = np.concatenate([[0], np.cumsum(chances) / chances.sum()])
        places -= 1e-13 * abs(places)  # a value may be rounded otherwise than its key
        return lambda values: steps[np.searchsorted(places, values, side="right")]
    if hasattr(law, "cdf"):
        return lambda values: np.asarray(law.cdf(values), float)
    if not callable(law):
        raise InputError(
            f"{name}: the law is {law!r}, but it must be a distribution of scipy.stats, a dict of "
            "chances, or a cumulative distribution function."
        )

    def of_each(values: Values) -> Values:
        distinct, places = np.unique(values, return_inverse=True)
        return np.array([law(value) for value in distinct], float)[places]

    return of_each


def _mean_of(law: Any, cdf: Cumulative, values: Values) -> float:
    if isinstance(law, Mapping):
        return float(sum(value * chance for value, chance in law.items()))
    if hasattr(law, "mean") and math.isfinite(stated := float(law.mean())):
        return stated
    # The mean within the sample's range, outside which a user's function may not be defined.
    edges = np.linspace(values.min(), values.max(), 2001)
    return float(values.max() - np.ptp(values) * cdf((edges[1:] + edges[:-1]) / 2).mean())


def _plot(name: str, values: Values, cdf: Cumulative) -> Curves:
    places = np.unique(np.quantile(values, np.linspace(0.01, 0.99, 40), method="inverted_cdf"))
    shares = np.searchsorted(np.sort(values), places, side="right") / len(values)
    series = [
        Series("found", places.tolist(), shares.tolist()),
        Series("expected", places.tolist(), cdf(places).tolist(), style="line"),
    ]
    return Curves(name, Axis("value"), Axis("share at or below it"), series)
