"""A user's claims, which use every name of rateyield_validation 0.1.0."""

from rateyield_validation import (
    Absolute,
    Claim,
    Estimate,
    Evidence,
    Lab,
    Relative,
    Side,
    above,
    agreement,
    below,
    binomial_law,
    exact,
    identity,
    mean,
    near,
    prediction,
    proportion,
    watch,
)

TITLE = "Coins"


def heads(random, tosses):
    return int(random.binomial(tosses, 0.5))


def fair(lab: Lab):
    counts = lab.replicates(heads, lab.size(32), tosses=1000)
    total, tosses = sum(counts), 1000 * len(counts)
    return Evidence(
        comparisons=[near("share of heads", proportion(total, tosses), 0.5)],
        checks=[
            binomial_law("heads", total, tosses, 0.5),
            agreement("halves", counts[::2], counts[1::2]),
            prediction("mean", counts, 500, 0.05),
            identity("replicates", len(counts), lab.size(32), tolerance=0),
            watch("count", counts),
        ],
        finding="The coin is fair.",
    )


def bounded(lab):
    counts = mean(lab.replicates(heads, 16, tosses=100))
    own = Estimate(value=50, low=49, high=51, method="given", count=1, unit="coins")
    return Evidence(comparisons=[above("heads", counts, 10), below("own", own, 90)], checks=[])


def wrong(lab):
    return Evidence(comparisons=[near("sides", exact(2), 3)], checks=[])


FAIR = Claim(
    id="coin.fair",
    where="Our notes",
    says="Half of the tosses are heads.",
    formula=r"p = \frac{1}{2}",
    margin=Relative(0.1, because="less would not matter"),
    evidence=fair,
)
OTHERS = [
    Claim(
        id="coin.bounded",
        where="Our notes",
        says="Both sides come up.",
        margin=Side(because="it gives only bounds"),
        evidence=bounded,
        profile="review",
    ),
    Claim(
        id="coin.sides",
        where="Our notes",
        says="A coin has three sides.",
        margin=Absolute(0.5, because="sides are counted"),
        evidence=wrong,
    ),
]
