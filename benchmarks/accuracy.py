"""Measures the estimators' bias and coverage. docs/estimators.md shows the tables that it prints.

    python benchmarks/accuracy.py [--seeds 200] [--docs]

It takes about ten processor minutes, and exits with 1 if two estimates disagree.
"""

import argparse
import math
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

import tables
from rateyield import Model, ResultWarning, fixation, stationary

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from estimate import ruin

NEUTRAL = Model(gamma=1, delta=1, epsilon=1, influx=2, group_max=4)
MIXED_NEUTRAL = NEUTRAL.replace(well_mixed=True)
FAVOURED = Model(influx=4)
DISFAVOURED = Model(delta=0.75, epsilon=1, influx=2, well_mixed=True)
OUTMATCHED = Model(delta=0.2, influx=2.5, well_mixed=True)
DISAGREEMENT = 4.5  # standard errors

# A name, the model, and the direct trials that give a few hundred fixations.
AGAINST_DIRECT = [
    ("Favoured, in groups", FAVOURED, 60_000),
    ("Favoured, well mixed", Model(delta=0.04, well_mixed=True), 20_000),
    ("Favoured, `figure` conventions", FAVOURED.replace(conventions="figure"), 100_000),
    ("Favoured, with migration", Model(influx=5, delta=0.2, migration=0.001), 30_000),
    ("Large groups", Model(gamma=2.5, delta=0.25, epsilon=5, influx=8, group_max=21), 300_000),
    ("Disfavoured, in groups", Model(delta=0.8, influx=1.2, group_max=6), 1_000_000),
    ("Disfavoured, with migration", Model(influx=1.5, migration=0.002), 1_000_000),
    ("Disfavoured, well mixed", DISFAVOURED, 1_000_000),
    ("Strongly disfavoured, well mixed", OUTMATCHED, 2_500_000),
]

quiet_fixation = partial(fixation, progress=False, workers=1)


def against_direct() -> Iterator[list[str]]:
    for name, model, trials in AGAINST_DIRECT:
        direct = quiet_fixation(model, trials=trials, populations=64, method="direct", seed=1)
        split = quiet_fixation(
            model, precision=0.02, populations=64, method="splitting", budget=2, seed=2
        )
        error = math.hypot(direct.relative_se, split.relative_se)
        yield [
            name,
            f"{split.probability:.2g}",
            tables.with_error(direct.relative, direct.relative_se),
            tables.with_error(split.relative, split.relative_se),
            _gap(split.relative - direct.relative, error),
        ]


def coverage(seeds: int) -> Iterator[list[str]]:
    def of(model: Model, **settings: object) -> Callable[..., object]:
        return partial(quiet_fixation, model, **settings)

    def walk(top: int, **settings: object) -> tuple[Callable[..., object], float]:
        return partial(ruin.ruin, top, **settings), ruin.exact_relative(top)

    few = {"populations": 8}
    coarse = {"precision": 0.25, "budget": 0.25, **few}
    size = partial(stationary, steps=5000, progress=False, workers=1, **few)
    # The truth is exact, or where it is None the mean over all seeds.
    cases = {
        "Stationary size, in groups": (partial(size, FAVOURED), None),
        "Stationary size, well mixed": (partial(size, Model(well_mixed=True)), None),
        "Direct, neutral, 2,000 trials": (of(MIXED_NEUTRAL, trials=2000), 1),
        "Direct, neutral, 100 trials": (of(MIXED_NEUTRAL, trials=100, **few), 1),
        "Splitting, neutral in groups": (of(NEUTRAL, trials=600, method="splitting", **few), 1),
        "Precision 0.15, neutral": (of(MIXED_NEUTRAL, precision=0.15), 1),
        "Precision 0.1, favoured in groups": (of(FAVOURED, precision=0.1), None),
        "Precision 0.25, disfavoured, 32 residents": (of(DISFAVOURED, **coarse), None),
        "Precision 0.25, disfavoured, 11 residents": (of(OUTMATCHED, **coarse), None),
        "Precision 0.1, walk at 10⁻¹⁰": walk(29, precision=0.1),
        "Precision 0.25, walk at 10⁻¹⁰": walk(29, precision=0.25, **few),
        "Too small a budget, walk at 10⁻¹⁰": walk(29, budget=0.002, **few),
    }
    for name, (run, truth) in cases.items():
        yield [name, *_covered([run(seed=seed) for seed in range(seeds)], truth)]


def _covered(results: list, truth: float | None) -> list[str]:
    key = "relative" if hasattr(results[0], "relative") else "mean_size"
    values, errors, ends = (
        np.array([getattr(result, key + part) for result in results])
        for part in ("", "_se", "_interval")
    )
    mean, se = values.mean(), values.std(ddof=1) / math.sqrt(len(values))
    target = mean if truth is None else truth
    held = np.mean((ends[:, 0] <= target) & (target <= ends[:, 1]))
    if not np.median(values) > 0:
        return [f"{held:.1%}", "bounds", "", ""]
    bias = "" if truth is None else f"{mean / truth:.3f} ± {se / truth:.3f}"
    if truth is not None:
        _gap(mean - truth, se)
    return [
        f"{held:.1%}",
        f"{np.nanmedian(errors) / target:.1%}",
        f"{values.std(ddof=1) / target:.1%}",
        bias,
    ]


_gaps: list[float] = []


def _gap(difference: float, error: float) -> str:
    _gaps.append(abs(difference / error))
    return f"{difference / error:+.1f}"


def _shown(rows: Iterator[list[str]]) -> Iterator[list[str]]:
    start = time.process_time()
    for row in rows:
        print(*row, f"({time.process_time() - start:.0f} s)", sep=" | ", file=sys.stderr)
        yield row


def main() -> int:
    parser = argparse.ArgumentParser(description="Measure the estimators' bias and coverage.")
    parser.add_argument("--seeds", type=int, default=200)
    parser.add_argument("--docs", action="store_true", help="rewrite docs/estimators.md's tables")
    options = parser.parse_args()
    warnings.simplefilter("ignore", ResultWarning)
    found = {
        "coverage": tables.markdown(
            [f"Over {options.seeds} seeds", "Coverage", "Median error", "Spread", "Mean / exact"],
            _shown(coverage(options.seeds)),
        ),
        "direct": tables.markdown(
            ["Mutant", "Probability", "Direct", "Splitting", "Gap in errors"],
            _shown(against_direct()),
        ),
    }
    for name, table in found.items():
        print(table, end="\n\n")
        if options.docs:
            tables.rewrite("estimators.md", name, table)
    return int(not all(gap < DISAGREEMENT for gap in _gaps))


if __name__ == "__main__":
    sys.exit(main())
