"""Whether two samples have one distribution: in place, in spread and in shape."""

import math
from collections import Counter
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rateyield.inputs import InputError
from rateyield.number_text import number
from rateyield_validation.harness.checks.moments import of_estimates
from rateyield_validation.harness.checks.record import (
    AGREEMENT,
    BASELINE,
    DETERMINISTIC,
    Change,
    Check,
    lots,
    missing,
    to_catch,
    weighed,
)
from rateyield_validation.harness.checks.vectors import (
    Places,
    by_element,
    lacking,
    numbers_of,
    one_draw,
    sample_of,
)
from rateyield_validation.harness.estimates import Estimate, difference, mean
from rateyield_validation.harness.skewed_mean import Values
from rateyield_validation.harness.verdicts import Z_POWER, near

Ranks = NDArray[np.int64]
# Of the check's level. Most faults move a quantity, so its place gets most.
_SHARES = {"place": 0.7, "spread": 0.1, "shape": 0.1, "tails": 0.1}
_NEVER = 1e-9


@dataclass(frozen=True)
class Watch:
    """Independent values of one quantity, which the gate compares with their baseline."""

    name: str
    units: tuple[float, ...]
    catch: Change | None = None


def watch(name: str, units: ArrayLike, *, catch: Change | None = None) -> Watch:
    """Fail the gate if these values differ from the recorded ones in place, spread or shape.

    Args:
        name: what the report and the baselines call the quantity.
        units: independent values, 16 or more.
        catch: the change that it must find, as a fraction of the recorded mean.
    """
    return Watch(name, tuple(_rounded(numbers_of(name, units)).tolist()), catch)


def agreement(
    name: str,
    units: ArrayLike | Estimate,
    others: ArrayLike | Estimate,
    rule: int = AGREEMENT,
    *,
    margin: Change = 0.0,
    catch: Change | None = None,
    at: Places | None = None,
) -> Check:
    """Fail the gate if two samples differ in place, spread or shape, or two estimates in value.

    Args:
        name: what the report calls the check.
        units: independent values, a vector of them for each replicate, or an Estimate.
        others: the same from the other simulator, independent of `units`.
        rule: the number of the gate's rule under which the report lists it.
        margin: for estimates, how far they may differ, as a fraction of the second.
        catch: the change that it must find, as a fraction of the second's mean.
        at: the times or names of a vector's elements; `{"time": times}` labels the axis too.
    """
    if isinstance(units, Estimate) and isinstance(others, Estimate):
        return of_estimates(name, units, others, margin, catch, rule)
    if isinstance(units, Estimate) or isinstance(others, Estimate) or margin:
        raise InputError(
            f"{name}: give two samples without a margin, or two estimates such as mean(values)."
        )
    first, second = (_rounded(sample_of(name, sample)) for sample in (units, others))
    if refusal := lacking(name, first, second):
        return refusal
    if first.shape[1:] != second.shape[1:]:
        return missing(name, "The replicates of the two samples give vectors of unlike lengths.")
    if refusal := one_draw(name, np.concatenate([first, second])) or _one_sample(
        name, first, second
    ):
        return refusal
    if first.ndim == 1:
        return _compared(name, first, second, rule, catch)

    def element(label: str, index: int) -> Check:
        return _compared(label, first[:, index], second[:, index], rule, catch)

    return by_element(name, first.shape[1], at, element, "mean")


def with_baseline(watched: Watch, recorded: tuple[float, ...]) -> Check:
    first, second = np.array(watched.units), _rounded(np.array(recorded))
    return lacking(watched.name, first, second) or _compared(
        watched.name, first, second, BASELINE, watched.catch
    )


def all_but_impossible(repeats: int, values: Values) -> bool:
    """Whether so many draws from these values could hardly each equal a given one."""
    commonest = max(Counter(map(np.ndarray.tobytes, values.reshape(len(values), -1))).values())
    return bool((commonest / len(values)) ** repeats < _NEVER)


def _one_sample(name: str, first: Values, second: Values) -> Check | None:
    shared = min(len(first), len(second))
    if (first[:shared] == second[:shared]).all() and all_but_impossible(shared, first):
        return missing(
            name,
            "The two samples hold the same values in the same order, so they are one sample. Do "
            "they come from the same function with the same arguments, or from one seed?",
        )
    return None


def _compared(name: str, first: Values, second: Values, rule: int, catch: Change | None) -> Check:
    pooled, sizes = np.concatenate([first, second]), (len(first), len(second))
    found, expected = float(first.mean()), float(second.mean())
    comparisons = (near(name, difference(mean(first), mean(second)).shifted(expected), expected),)
    if not np.ptp(pooled):
        return Check(
            name=name,
            rule=DETERMINISTIC,
            method="equality",
            observed=found,
            expected=expected,
            sample=sizes,
            comparisons=comparisons,
        )
    # With ties broken at random, the ranks have one null distribution whatever the data's shape.
    ranks = np.argsort(np.lexsort((lots(name, pooled), pooled)))
    p, aspect = ranks_p(ranks[: len(first)], ranks[len(first) :])
    spreads = [float(sample.std(ddof=1)) for sample in (first, second)]
    # Judged by the baseline alone, a check's power is the same in every run.
    usual = second if rule == BASELINE and np.ptp(second) else pooled
    spread = _spread_for_ranks(usual)
    detail = f"They differ most in {aspect}."
    if aspect == "spread":
        detail += f" The standard deviation is {number(spreads[0])}, against {number(spreads[1])}."
    return Check(
        name=name,
        rule=rule,
        method="rank tests",
        observed=found,
        expected=expected,
        sample=sizes,
        p=p,
        se=spread * math.sqrt(1 / sizes[0] + 1 / sizes[1]),
        detail=detail if p < 0.01 else "",
        finds=partial(_finds, spread, sizes),
        catch=to_catch(name, catch, expected),
        comparisons=comparisons,
    )


def ranks_p(first: Ranks, second: Ranks) -> tuple[float, str]:
    """From the ranks 0, 1, 2… of the pooled values: the p-value, and what differs most."""
    from scipy.stats import hypergeom, ks_2samp

    total = len(first) + len(second)

    def from_the_ends(ranks: Ranks) -> Ranks:
        return np.minimum(2 * ranks, 2 * (total - ranks) - 1)

    # Fisher's test of who holds the 4, 8, 16… lowest values, and the highest.
    ends = 2 ** np.arange(2, max(3, total.bit_length() - 2))
    held = [np.searchsorted(np.sort(ranks), ends) for ranks in (first, total - 1 - first)]
    shares = hypergeom(total, len(first), ends)
    tails = np.array([shares.cdf(held), shares.sf(np.subtract(held, 1))])
    p = {
        "place": rank_sum_p(first, second),
        "spread": rank_sum_p(from_the_ends(first), from_the_ends(second)),  # Siegel and Tukey
        "shape": ks_2samp(first, second).pvalue,
        "tails": tails.size * tails.min(),
    }
    return weighed(p, _SHARES)


def rank_sum_p(first: Ranks, second: Ranks) -> float:
    """The normal approximation, whose tails are heavier than the exact ones, so it errs safe."""
    from scipy.stats import mannwhitneyu

    return float(mannwhitneyu(first, second, method="asymptotic").pvalue)


def _spread_for_ranks(values: Values) -> float:
    """The standard deviation of normal values in which ranks would see a change as easily."""
    from scipy.stats import rankdata

    with_ranks = np.cov(values, rankdata(values) / len(values))[0, 1]
    spread = float(values.std(ddof=1))
    return max(spread, spread**2 / float(with_ranks) / (2 * math.sqrt(math.pi)))


def _finds(spread: float, sizes: tuple[int, int], level: float, growth: float) -> float:
    """The shift of normal values that the rank-sum test finds."""
    from scipy.optimize import brentq
    from scipy.special import ndtr, ndtri, owens_t

    first, second = (growth * size for size in sizes)
    pairs, z = first * second, -float(ndtri(_SHARES["place"] * level / 2))
    rejected = 0.5 + 0.5 / pairs + z * math.sqrt((first + second + 1) / (12 * pairs))

    def surplus(shift: float) -> float:
        above = ndtr(shift / math.sqrt(2))  # the chance that a value exceeds one of the others
        alone = above * (1 - above)
        shared = alone - 2 * owens_t(shift / math.sqrt(2), 1 / math.sqrt(3))
        error = math.sqrt(max(0.0, alone + (first + second - 2) * shared) / pairs)
        return float(above - Z_POWER * error - rejected)

    return spread * float(brentq(surplus, 0, 10)) if surplus(10) > 0 else math.inf


def _rounded(values: Values) -> Values:
    """Equal values must tie, though two programs round them differently."""
    return np.array([float(f"{value:.7g}") for value in values.ravel()]).reshape(values.shape)
