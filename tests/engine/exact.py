"""Exact tests for the engine's random output.

Each function returns a p-value that is valid at any sample size. A test fails below LEVEL, and
this folder makes fewer than 1,000 comparisons, so correct code fails less than once in 10,000
changes of stream.
"""

import numpy as np
from scipy import stats

LEVEL = 1e-7


def _two_sided(law, counts):
    """Twice the smaller tail, with Bonferroni's correction for the number of counts."""
    tails = np.minimum(law.cdf(counts), law.sf(counts - 1))
    assert tails.size > 0
    assert not np.isnan(tails).any()
    return min(1.0, 2 * tails.size * tails.min())


def fits(counts, total, chances):
    """Whether each count is binomial in `total` trials with its chance."""
    return _two_sided(stats.binom(total, np.clip(chances, 0, 1)), np.asarray(counts))


def same_chances(ours, our_total, theirs, their_total):
    """Fisher's test of each pair of counts."""
    ours, theirs = np.asarray(ours), np.asarray(theirs)
    return _two_sided(stats.hypergeom(our_total + their_total, ours + theirs, our_total), ours)


def same_distribution(ours, theirs):
    """Fisher's test on both sides of five quantiles of the pooled samples."""
    cuts = np.quantile(np.concatenate([ours, theirs]), [0.05, 0.25, 0.5, 0.75, 0.95])
    counts = [
        np.concatenate([(sample[:, None] < cuts).sum(0), (sample[:, None] <= cuts).sum(0)])
        for sample in (ours, theirs)
    ]
    return same_chances(counts[0], len(ours), counts[1], len(theirs))
