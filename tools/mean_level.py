"""How often `prediction` rejects the true mean of skewed values, beside a plain t-test.

python -m tools.mean_level [SAMPLES]
"""

import math
import sys
from collections.abc import Callable, Sequence

import numpy as np
from scipy.special import stdtr

from rateyield_validation.harness.skewed_mean import Values, p_of_mean

Draw = Callable[[tuple[int, int]], Values]
LEVELS = (1e-3, 1e-4, 1e-5, 1e-6)
_NUMBERS_AT_ONCE = 10**6


def laws(random: np.random.Generator) -> dict[str, tuple[Draw, float]]:
    """Each way to draw values, with their true mean."""
    left = math.exp(-5)
    gone = 1.1 * (1 - left) / (1.1 - left)

    def birth_and_death(shape: tuple[int, int]) -> Values:
        """Birth 1, death 1.1, 100 at the start, t = 50. A lineage that lives is geometric."""
        counts = random.binomial(100, 1 - gone, shape)
        counts[counts > 0] += random.negative_binomial(counts[counts > 0], 1 - gone / 1.1)
        return counts.astype(float)

    return {
        "normal": (random.standard_normal, 0),
        "100 + gamma, skew 1": (lambda shape: 100 + random.standard_gamma(4, shape), 104),
        "exponential": (random.standard_exponential, 1),
        "100 + exponential": (lambda shape: 100 + random.standard_exponential(shape), 101),
        "squared normal": (lambda shape: random.standard_normal(shape) ** 2, 1),
        "log-normal, σ = 1": (lambda shape: np.exp(random.standard_normal(shape)), math.exp(0.5)),
        "Poisson, mean 0.3": (lambda shape: random.poisson(0.3, shape).astype(float), 0.3),
        "birth and death": (birth_and_death, 100 * left),
    }


def rejections(
    draw: Draw, mean: float, size: int, levels: Sequence[float], samples: int, plain: bool = False
) -> Values:
    """How many samples are rejected at each level; with `plain`, a second row for Student's t."""
    counts, rows = np.zeros((2, len(levels))), _NUMBERS_AT_ONCE // size
    for first in range(0, samples, rows):
        drawn = draw((min(rows, samples - first), size))
        spreads = drawn.std(axis=1, ddof=1)
        drawn, spreads = drawn[spreads > 0], spreads[spreads > 0]  # the others are refused
        t = abs(drawn.mean(axis=1) - mean) / spreads * math.sqrt(size)
        drawn, student = drawn[t > 2], 2 * stdtr(size - 1, -t[t > 2])
        # No p-value is below Student's, so few samples need the whole test.
        whole = [p_of_mean(values, mean) for values in drawn[student <= max(levels)]]
        counts += [np.less_equal.outer(p, levels).sum(axis=0) for p in (whole, student)]
    return counts if plain else counts[0]


def main(samples: int) -> None:
    cases = [("normal", 16), ("100 + gamma, skew 1", 16), ("exponential", 16)]
    cases += [("squared normal", 16), ("log-normal, σ = 1", 16), ("100 + exponential", 16)]
    cases += [("100 + exponential", 32), ("Poisson, mean 0.3", 40), ("birth and death", 1000)]
    ways = laws(np.random.default_rng(1))
    print("| Values | Replicates | Samples |", *(f"At {level:g} |" for level in LEVELS[1:]))
    for name, size in cases:
        count = samples * 16 // size
        ours, plain = rejections(*ways[name], size, LEVELS[1:], count, plain=True)
        cells = (f"{a:,.0f} ({b:,.0f}) |" for a, b in zip(ours, plain, strict=True))
        print(f"| {name} | {size:,} | {count:,} |", *cells, flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 2_000_000)
