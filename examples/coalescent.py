"""msprime against the theory of Kingman's coalescent, in a haploid population of constant size."""

import msprime
import numpy as np

from rateyield_validation import Claim, Evidence, Relative, distribution, prediction

TITLE = "msprime and the coalescent"
SIZE = 1000
MARGIN = Relative(0.3, because="a population size is seldom inferred more closely")


def ancestry(random, samples, **options):
    seed = random.integers(1, 2**32)
    return msprime.sim_ancestry(
        samples, population_size=SIZE, ploidy=1, random_seed=seed, **options
    )


def ancestor_times(random, samples):
    """For 500 genealogies, since starting msprime costs more than running it."""
    return [trees.max_root_time for trees in ancestry(random, samples, num_replicates=500)]


def mutations(random, samples, rate):
    """How many mutations 1, 2… of the samples carry, and how many fall on a unit of branch."""
    # Recombination leaves the mean spectrum as it is, and averages over many genealogies.
    trees = ancestry(
        random, samples, sequence_length=1, recombination_rate=0.02, discrete_genome=False
    )
    trees = msprime.sim_mutations(
        trees, rate=rate, discrete_genome=False, random_seed=random.integers(1, 2**32)
    )
    spectrum = trees.allele_frequency_spectrum(polarised=True, span_normalise=False)
    return spectrum[1:-1], trees.num_mutations / trees.segregating_sites(mode="branch")


def time_to_ancestor(lab):
    times = np.concatenate(lab.replicates(ancestor_times, lab.size(28), samples=10))
    # The sum of a wait for each number of lineages, which is exponential at its number of pairs.
    rates = [k * (k - 1) / 2 / SIZE for k in range(2, 11)]
    weights = [np.prod([b / (b - a) for b in rates if b != a]) for a in rates]

    def cumulative(time):
        return 1 - np.dot(weights, np.exp(-np.multiply(rates, time)))

    return Evidence(checks=[distribution("generations", times, cumulative, catch=0.03)])


def frequency_spectrum(lab):
    rate, carriers = 0.1, np.arange(1, 10)
    runs = lab.replicates(mutations, lab.size(160), samples=10, rate=rate)
    spectra, densities = zip(*runs, strict=True)
    return Evidence(
        checks=[
            prediction("spectrum", spectra, 2 * SIZE * rate / carriers, at=carriers),
            prediction("mutations for each unit of branch", densities, rate, catch=0.03),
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
