"""Exact tests of a number of successes."""

import math
from collections.abc import Mapping
from functools import partial

import numpy as np
from numpy.typing import NDArray

from rateyield_validation.harness.checks.record import (
    ALPHA,
    LAW,
    POWER,
    Change,
    Check,
    missing,
    to_catch,
)
from rateyield_validation.harness.estimates import proportion
from rateyield_validation.harness.verdicts import near


def binomial_law(
    name: str, successes: int, trials: int, chance: float, *, catch: Change | None = None
) -> Check:
    """Fail the gate if independent trials reject their exact chance of success.

    Args:
        name: what the report calls the check.
        successes: how many trials succeeded.
        trials: how many there were.
        chance: each one's chance of success.
        catch: the change that it must find, as a fraction of `chance`.
    """
    return poisson_binomial_law(name, successes, {chance: trials}, catch=catch)


def poisson_binomial_law(
    name: str, successes: int, trials: Mapping[float, int], *, catch: Change | None = None
) -> Check:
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
    # Trials that would pass a simulator that never succeeds have no power.
    usual = chance if chance > 0 and (1 - chance) ** total > ALPHA / 2 else math.inf
    return Check(
        name=name,
        rule=LAW,
        method=method,
        observed=successes / total,
        expected=chance,
        sample=(total,),
        p=float(p),
        se=math.sqrt(chance * (1 - chance) / total),
        finds=partial(_finds, total, chance),
        catch=to_catch(name, catch, chance, usual),
        comparisons=(near(name, proportion(successes, total), chance),),
    )


def _finds(trials: int, chance: float, level: float, growth: float) -> float:
    """Towards one half, which is the harder way."""
    from scipy.stats import beta, binom

    count, rare = round(trials * growth), min(chance, 1 - chance)
    rejected = binom.isf(level / 2, count, rare) + 1
    if rejected > count:
        return math.inf
    return float(beta.ppf(POWER, rejected, count - rejected + 1)) - rare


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
