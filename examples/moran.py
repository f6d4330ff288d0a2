"""The Moran process against its exact fixation probability."""

from rateyield_validation import Claim, Evidence, Relative, binomial_law

TITLE = "The Moran process"
TRIALS = 1000  # in each replicate


def fixations(random, size, fitness):
    """The simulator: how many of TRIALS single mutants take over."""
    fixed = 0
    for _ in range(TRIALS):
        mutants = 1
        while 0 < mutants < size:
            birth = random.random() < fitness * mutants / (fitness * mutants + size - mutants)
            death = random.random() < mutants / size
            mutants += birth - death
        fixed += mutants == size
    return fixed


def evidence(lab):
    checks = []
    for size, fitness in [(5, 0.9), (10, 1.5)]:
        counts = lab.replicates(fixations, lab.size(20), size=size, fitness=fitness)
        fixed, trials = sum(counts), TRIALS * len(counts)
        expected = (1 - 1 / fitness) / (1 - fitness**-size)
        name = f"N = {size}, r = {fitness}"
        checks.append(binomial_law(name, fixed, trials, expected))
    return Evidence(checks=checks)


FIXATION = Claim(
    id="moran.fixation",
    where="Moran (1958)",
    says="A mutant of fitness r fixes with the probability of a gambler's ruin.",
    formula=r"\rho = \frac{1 - 1/r}{1 - 1/r^N}",
    margin=Relative(0.10, because="no conclusion of ours turns on less"),
    evidence=evidence,
)
