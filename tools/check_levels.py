"""How often each kind of check rejects a right sample, far into the tail.

python -m tools.check_levels [SAMPLES]

Rejections at 10⁻⁶ are too rare to count, so this uses importance sampling. Values are made from
normal scores. Most samples have their scores shifted, stretched, cut short or given an outlier,
and each counts by how much rarer it is without that. `tools.mean_level` counts plainly.
"""

import math
import sys
from collections.abc import Callable, Sequence

import numpy as np
from scipy import stats
from scipy.special import logsumexp, ndtr, ndtri

from rateyield_validation import (
    agreement,
    binomial_law,
    distribution,
    mean,
    prediction,
    proportion,
    variance,
)
from rateyield_validation.harness.checks import Check
from rateyield_validation.harness.skewed_mean import Values

LEVELS = (1e-2, 1e-4, 1e-6)
_NO_TAIL = (1e-2, 1e-4, 1e-6)  # the chances of a sample whose largest value is so small
# From the scores, and a generator for any second sample.
Case = Callable[[Values, np.random.Generator], Check]


def _waits(scores: Values) -> Values:
    return -stats.norm.logsf(scores)


def _counts(scores: Values, law: stats.rv_discrete) -> Values:
    return np.searchsorted(law.cdf(np.arange(law.isf(1e-14) + 1)), ndtr(scores))


def _two_proportions(scores: Values, random: np.random.Generator) -> Check:
    """The score is that of their difference. The two are independent all the same."""
    both = (random.standard_normal() + np.array([1, -1]) * scores[0]) / math.sqrt(2)
    return agreement("", *(proportion(count, 1000) for count in _counts(both, _TRIALS)))


_COUNT, _TRIALS, _WAIT = stats.poisson(5), stats.binom(1000, 0.05), stats.expon()
CASES: dict[str, tuple[int, Case]] = {
    "`binomial_law`, 1,000 trials at 5%": (
        1,
        lambda z, _: binomial_law("", _counts(z, _TRIALS)[0], 1000, 0.05),
    ),
    "`distribution`, 50 exponential values": (50, lambda z, _: distribution("", _waits(z), _WAIT)),
    "`distribution`, 50 Poisson counts of mean 5": (
        50,
        lambda z, _: distribution("", _counts(z, _COUNT), _COUNT),
    ),
    "`agreement` and `watch`, 32 values against 288": (
        32,
        lambda z, random: agreement("", z, random.standard_normal(288)),
    ),
    "`prediction`, 1,000 normal values": (1000, lambda z, _: prediction("", z, 0)),
    "`prediction`, 32 exponential values": (32, lambda z, _: prediction("", _waits(z), 1)),
    "`variance`, 200 normal values": (200, lambda z, _: variance("", z, 1)),
    "`variance`, 200 exponential values": (200, lambda z, _: variance("", _waits(z), 1)),
    "`agreement`, means of 32 and 288 exponential values": (
        32,
        lambda z, random: agreement("", mean(_waits(z)), mean(random.exponential(1, 288))),
    ),
    "`agreement`, two proportions of 1,000 trials at 5%": (1, _two_proportions),
}


def _scores(size: int, random: np.random.Generator) -> tuple[Values, float]:
    """A sample of scores, and its weight."""
    errors = np.array([-5, -3.5, 3.5, 5])
    stretch = np.exp(errors / math.sqrt(2 * size + 20))
    shifts = np.concatenate([[0], errors / math.sqrt(size), np.zeros(4)])
    scales = np.concatenate([np.ones(5), stretch])
    ways = len(shifts) + len(_NO_TAIL) + 1
    way, scores = random.integers(ways), random.standard_normal(size)
    if way < len(shifts):
        scores = shifts[way] + scales[way] * scores
    elif way < ways - 1:
        scores = ndtri(ndtr(scores) * _NO_TAIL[way - len(shifts)] ** (1 / size))
    else:
        scores[random.integers(size)] += random.choice([-5.5, 5.5])
    moved = ((scores - shifts[:, None]) / scales[:, None]) ** 2
    logs = [
        *((scores @ scores - moved.sum(axis=1)) / 2 - size * np.log(scales)),
        *(-math.log(chance) for chance in _NO_TAIL if ndtr(scores.max()) ** size <= chance),
        logsumexp(5.5 * np.concatenate([scores, -scores]) - 5.5**2 / 2, b=0.5 / size),
    ]
    return scores, math.exp(-logsumexp(logs, b=1 / ways))


def rates(size: int, case: Case, levels: Sequence[float], samples: int) -> tuple[Values, Values]:
    """The chance of a rejection at each level, as a multiple of it, and its standard error."""
    random, found = np.random.default_rng(1), []
    for _ in range(samples):
        scores, weight = _scores(size, random)
        p = case(scores, random).p  # None for a sample that is refused
        found.append([weight * (p is not None and p <= level) / level for level in levels])
    return np.mean(found, axis=0), stats.sem(found)


def main(samples: int = 1200) -> None:
    print("| Check |", *(f"At {level:g} |" for level in LEVELS))
    for name, (size, case) in CASES.items():
        found = zip(*rates(size, case, LEVELS, samples), strict=True)
        print(f"| {name} |", *(f"{rate:.2f} ± {se:.2f} |" for rate, se in found), flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
