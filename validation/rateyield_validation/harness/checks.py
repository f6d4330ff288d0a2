"""The gate's checks. docs/statistics.md lists the six rules and says why each test is valid."""

import hashlib
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rateyield_validation.harness.estimates import Estimate, mean

LAW, AGREEMENT, PREDICTION, BASELINE, DETERMINISTIC, EVIDENCE = range(1, 7)
RULES = {
    LAW: "exact law",
    AGREEMENT: "two simulators agree",
    PREDICTION: "known prediction",
    BASELINE: "baseline",
    DETERMINISTIC: "deterministic",
    EVIDENCE: "evidence is there",
}
# A shift must be about this much larger for a rank test to find it than for a test of means.
_RANK_PENALTY = 1.1


@dataclass(frozen=True, kw_only=True)
class Check:
    """One test of the gate. With a `p` it joins the family; without, `passed` decides.

    The smallest change that it finds is `slack` and so many times `se` as the family requires.
    """

    name: str
    rule: int
    method: str
    observed: float = math.nan
    expected: float = math.nan
    sample: tuple[int, ...] = ()
    p: float | None = None
    se: float = math.nan
    slack: float = 0.0
    passed: bool = True
    detail: str = ""


@dataclass(frozen=True)
class Watch:
    """Independent values of one quantity, which the gate compares with their baseline."""

    name: str
    units: tuple[float, ...]


def watch(name: str, units: Sequence[float]) -> Watch:
    """Fail the check `name` if independent `units` have moved from their recorded distribution."""
    return Watch(name, tuple(map(_rounded, units)))


def missing(name: str, detail: str) -> Check:
    return Check(name=name, rule=EVIDENCE, method="presence", passed=False, detail=detail)


def identity(name: str, observed: float, expected: float, tolerance: float = 0.0) -> Check:
    """Fail the check `name` unless `observed` is `expected`, to a relative `tolerance`."""
    return Check(
        name=name,
        rule=DETERMINISTIC,
        method="equality",
        observed=float(observed),
        expected=float(expected),
        slack=tolerance * abs(expected),
        passed=bool(abs(observed - expected) <= tolerance * abs(expected)),
    )


def binomial_law(name: str, successes: int, trials: int, chance: float) -> Check:
    """Fail the check `name` if `successes` in independent `trials` reject an exact `chance`."""
    return poisson_binomial_law(name, successes, {chance: trials})


def poisson_binomial_law(name: str, successes: int, trials: Mapping[float, int]) -> Check:
    """The same, with so many independent trials at each of several chances."""
    from scipy.stats import binomtest

    total = int(sum(trials.values()))
    if total == 0:
        return missing(name, "There were no trials.")
    chance = sum(each * count for each, count in trials.items()) / total
    if len(trials) == 1:
        method, p = "exact binomial", binomtest(int(successes), total, chance).pvalue
    else:
        first, masses = poisson_binomial(trials)
        counts = first + np.arange(len(masses))
        tails = masses[counts <= successes].sum(), masses[counts >= successes].sum()
        method, p = "exact Poisson-binomial", min(1.0, 2 * min(tails))
    return Check(
        name=name,
        rule=LAW,
        method=method,
        observed=successes / total,
        expected=chance,
        sample=(total,),
        p=float(p),
        se=math.sqrt(chance * (1 - chance) / total),
    )


def poisson_binomial(trials: Mapping[float, int]) -> tuple[int, NDArray[np.float64]]:
    """The least count that is at all likely, and the chances of the counts from there up.

    SciPy's poisson_binom takes a chance for each trial, which is too slow for millions.
    """
    from scipy.stats import binom

    first, masses = 0, np.ones(1)
    for chance, count in trials.items():
        centre, reach = count * chance, 40 + 15 * math.sqrt(count * chance)
        counts = np.arange(max(0, int(centre - reach)), min(count, int(centre + reach)) + 1)
        masses = np.convolve(masses, binom.pmf(counts, count, chance))
        likely = np.flatnonzero(masses > 1e-60)
        first, masses = first + int(counts[0] + likely[0]), masses[likely[0] : likely[-1] + 1]
    return first, masses


def agreement(
    name: str, units: Sequence[float], others: Sequence[float], rule: int = AGREEMENT
) -> Check:
    """Fail the check `name` if independent `units` and `others` differ in distribution.

    `rule` is the number under which the report lists it.
    """
    first, second = (np.array([_rounded(unit) for unit in sample]) for sample in (units, others))
    pooled = np.concatenate([first, second])
    if min(len(first), len(second)) < 2 or not np.isfinite(pooled).all():
        return missing(name, "A sample has fewer than two values, or one that is not a number.")
    # With ties broken at random, the ranks have one null distribution whatever the data's shape.
    digest = hashlib.sha256(name.encode() + np.sort(pooled).tobytes()).digest()
    lots = np.random.default_rng(list(digest)).random(len(pooled))
    ranks = np.argsort(np.lexsort((lots, pooled)))
    return Check(
        name=name,
        rule=rule,
        method="rank-sum",
        observed=float(first.mean()),
        expected=float(second.mean()),
        sample=(len(first), len(second)),
        p=rank_sum_p(ranks[: len(first)], ranks[len(first) :]),
        se=_RANK_PENALTY * float(second.std(ddof=1)) * math.sqrt(1 / len(first) + 1 / len(second)),
    )


def rank_sum_p(first: NDArray[np.int64], second: NDArray[np.int64]) -> float:
    """The normal approximation, whose tails are heavier than the exact ones, so it errs safe."""
    from scipy.stats import mannwhitneyu

    return float(mannwhitneyu(first, second, method="asymptotic").pvalue)


def prediction(name: str, units: Sequence[float], predicted: float, margin: float) -> Check:
    """Fail the check `name` if the mean of `units` is significantly off `predicted` ± `margin`.

    The margin is relative. The values must be about normal, as time averages and large counts are.
    """
    estimate: Estimate = mean(units)
    if not math.isfinite(estimate.value):
        return missing(name, "There are fewer than two values, or one that is not a number.")
    se, slack = float(np.std(units, ddof=1)) / math.sqrt(len(units)), margin * abs(predicted)
    return Check(
        name=name,
        rule=PREDICTION,
        method="t-test beyond the margin",
        observed=estimate.value,
        expected=float(predicted),
        sample=(len(units),),
        p=float(beyond_margin_p(abs(estimate.value - predicted) - slack, se, len(units))),
        se=se,
        slack=slack,
    )


def beyond_margin_p(
    excess: float | NDArray[np.float64], se: float | NDArray[np.float64], units: int
) -> NDArray[np.float64]:
    from scipy.special import stdtr

    p: NDArray[np.float64] = np.minimum(1, 2 * stdtr(units - 1, -excess / np.maximum(se, 1e-150)))
    return p


def _rounded(value: float) -> float:
    """Equal values must tie, though two programs round them differently."""
    return float(f"{value:.7g}")
