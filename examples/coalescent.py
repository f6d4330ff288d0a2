"""msprime against the theory of Kingman's coalescent, in a haploid population of constant size."""

import msprime
import numpy as np

from rateyield_validation import Claim, Evidence, Relative, distribution, prediction

TITLE = "msprime and the coalescent"
SIZE = 1000
MARGIN = Relative(0.15, because="a population size is seldom inferred more closely")


def ancestry(random, samples, **options):
    seed = random.integers(1, 2**32)
    return msprime.sim_ancestry(
        samples, population_size=SIZE, ploidy=1, random_seed=seed, **options
    )


def ancestor_times(random, samples):
    """For 500 genealogies, since starting msprime costs more than running it."""
    return [trees.max_root_time for trees in ancestry(random, samples, num_replicates=500)]


def spectrum(random, samples, rate):
    """How many mutations are carried by 1, 2… 10 of the samples."""
    trees = msprime.sim_mutations(
        ancestry(random, samples),
        rate=rate,
        discrete_genome=False,
        model=msprime.BinaryMutationModel(),
        random_seed=random.integers(1, 2**32),
    )
    return trees.allele_frequency_spectrum(polarised=True, span_normalise=False)[1:11]


def time_to_ancestor(lab):
    times = np.concatenate(lab.replicates(ancestor_times, lab.size(40), samples=10))
    # The sum of a wait for each number of lineages, which is exponential at its number of pairs.
    rates = [k * (k - 1) / 2 / SIZE for k in range(2, 11)]
    weights = [np.prod([b / (b - a) for b in rates if b != a]) for a in rates]

    def cumulative(time):
        return 1 - np.dot(weights, np.exp(-np.multiply(rates, time)))

    return Evidence(checks=[distribution("generations", times, cumulative, catch=0.03)])


def frequency_spectrum(lab):
    rate, carriers = 0.1, np.arange(1, 11)
    spectra = np.array(lab.replicates(spectrum, lab.size(900), samples=500, rate=rate))
    expected = 2 * SIZE * rate / carriers
    return Evidence(
        checks=[
            prediction("spectrum", spectra, expected, at=carriers),
            prediction("all ten classes", spectra.sum(axis=1), expected.sum(), catch=0.03),
        ]
    )


CLAIMS = [
    Claim(
        id="coalescent.ancestor",
        where="Kingman's coalescent",
        says="The time to the common ancestor of n samples is a sum of exponential waits.",
        formula=r"T = \sum_{k=2}^{n} T_k, \quad E[T_k] = \frac{2N}{k(k - 1)}",
        margin=MARGIN,
        evidence=time_to_ancestor,
    ),
    Claim(
        id="coalescent.spectrum",
        where="The coalescent with infinite sites",
        says="The mean number of mutations that i samples carry falls as 1/i.",
        formula=r"E[\xi_i] = \frac{2 N \mu}{i}",
        margin=MARGIN,
        evidence=frequency_spectrum,
    ),
]
