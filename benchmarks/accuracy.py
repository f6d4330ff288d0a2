"""Measures the estimators' bias and coverage. docs/estimators.md shows the tables that it prints.

    python benchmarks/accuracy.py [--docs] [TABLE ...]

It takes about half an hour of processor time, and exits with 1 if two estimates disagree. It
resumes; delete build/accuracy.json to measure afresh.
"""

import argparse
import math
import sys
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from unittest import mock

import numpy as np

import rows
import tables
from rateyield import Fixation, Model, ResultWarning, fixation, stationary
from rateyield.estimate.guided import design
from rateyield.estimate.guided.visits import Schedule, Visits
from rateyield.estimate.scenario import Scenario
from rateyield.estimate.settings import MAX_STEPS, FixationSettings
from rateyield.estimate.settling import default_burn_in
from rateyield.execution.tasks import new_stop

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from estimate import ruin, wrong_guides

NEUTRAL = Model(gamma=1, delta=1, epsilon=1, influx=2, group_max=4)
MIXED_NEUTRAL = NEUTRAL.replace(well_mixed=True)
FAVOURED = Model(influx=4)
MIXED_FAVOURED = Model(delta=0.04, well_mixed=True)
MIGRATING = Model(influx=5, delta=0.2, migration=0.001)
FIGURE_4 = Model(gamma=2.5, delta=0.25, epsilon=5)
SMALL = Model(influx=2, group_max=4)  # its boundary is at Δ = 0.66
DISFAVOURED = Model(delta=0.75, epsilon=1, influx=2, well_mixed=True)
OUTMATCHED = Model(delta=0.2, influx=2.5, well_mixed=True)
LOSING = SMALL.replace(delta=0.69, influx=1.5)
LOSING_MIGRANT = Model(death_rate=0.1, influx=50, migration=0.005)
SEEDS, DISAGREEMENT = 400, 4.5  # the second in standard errors
_TOO_FAR = "**too far**"

quiet_fixation = partial(fixation, progress=False, workers=1)


def _ratio(value: float, error: float, other: float, other_error: float) -> str:
    se = math.hypot(error, other_error)
    ratio = tables.with_error(value / other, se / other)
    return ratio if abs(value - other) < DISAGREEMENT * se else f"{ratio} {_TOO_FAR}"


def _beside(result: Fixation, other: Fixation) -> str:
    if result.bound_only:
        bound = result.relative_interval[1] / other.relative
        return f"below {bound:.2g}" + f" {_TOO_FAR}" * (bound < 1)
    return _ratio(result.relative, result.relative_se, other.relative, other.relative_se)


def _against_direct(
    method: str, precision: float, model: Model, budget: float = 4, **settings: object
) -> list[str]:
    run = partial(quiet_fixation, model, populations=64, **settings)
    direct = run(method="direct", precision=precision, budget=8, seed=1)
    other = run(method=method, precision=precision / 2, budget=budget, seed=2)
    shown = tables.with_error(direct.relative, direct.relative_se)
    return [f"{direct.n_st:.0f}", shown, _beside(other, direct)]


_guided = partial(partial, _against_direct, "guided", 0.008)
GUIDED = {
    "Groups of 4": _guided(SMALL),
    "Three groups of up to 10": _guided(Model(influx=2)),
    "Just inside the boundary": _guided(SMALL.replace(delta=0.63, influx=1.5)),
    "Just outside it": _guided(SMALL.replace(delta=0.7, influx=1.5)),
    "A losing fast mutant": _guided(SMALL.replace(delta=0.63, influx=1.5), mutant="fast"),
    "Losing, well mixed": _guided(Model(delta=0.069, influx=12, well_mixed=True)),
    "Losing, with migration": _guided(SMALL.replace(influx=1.5, migration=0.004)),
    "Three mutants at once": _guided(LOSING, mutants=3),
    "`figure` conventions": _guided(SMALL.replace(conventions="figure")),
    "`inferred`, from the theory's groups": _guided(
        Model(influx=12, delta=0.3, group_max=6, conventions="inferred")
    ),
    "Groups of 15, the same": _guided(FIGURE_4.replace(group_max=15, delta=0.08)),
    "Dividing and splitting cost energy": _guided(
        SMALL.replace(influx=3, daughter_share=0.4, split_share=0.7)
    ),
    "A fast mutant": _guided(Model(influx=2, delta=0.8), mutant="fast"),
    "Well mixed": _guided(MIXED_FAVOURED),
    "With migration": _guided(MIGRATING),
}
_split = partial(partial, _against_direct, "splitting", 0.04)
SPLITTING = {
    "Favoured, in groups": _split(FAVOURED),
    "Disfavoured, in groups": _split(Model(delta=0.8, influx=1.2, group_max=6)),
    "Disfavoured, with migration": _split(Model(influx=1.5, migration=0.002)),
    "Disfavoured, well mixed": _split(DISFAVOURED),
    "Strongly disfavoured, well mixed": _split(OUTMATCHED),
}


def _misguided(guidance: Callable[..., object]) -> list[str]:
    row = []
    for model in (FAVOURED, MIXED_FAVOURED, LOSING):
        run = partial(quiet_fixation, model, method="guided", trials=10_000, populations=200)
        right = run(seed=1)
        with wrong_guides.in_use(guidance):
            wrong = run(seed=2)
        error = "" if wrong.bound_only else f"{wrong.relative_se / right.relative_se:.1f}×"
        row += [_beside(wrong, right), error]
    return row


WRONG = {name: partial(_misguided, guidance) for name, guidance in wrong_guides.WRONG.items()}


def _short_burn_in(group_max: int, precision: float, populations: int) -> list[str]:
    """The burn-in acts on the residents alone, so only their part of the estimate is compared."""
    model = FIGURE_4.replace(group_max=group_max)
    scenario = Scenario(model, "efficient", 1, default_burn_in(model, "fast"), MAX_STEPS)
    short = design.schedule_for(scenario, FixationSettings(seed=1), precision)
    long = replace(short, scenario=scenario, warm=False, steps=max(2_000_000, 2 * scenario.burn_in))

    def residents(schedule: Schedule, count: int) -> tuple[float, float]:
        task = Visits(replace(schedule, allowance=0.0), "burn-in", 0, (1,) * count)
        values = [each["guess"] + each["control"] for each in task.run(new_stop(), None)["visits"]]
        return np.mean(values), np.std(values, ddof=1) / math.sqrt(count)

    steps = (f"{schedule.scenario.burn_in:,}" for schedule in (short, long))
    return [
        f"{precision:.1%}",
        *steps,
        _ratio(*residents(short, populations), *residents(long, 16)),
    ]


BURN_IN = {str(size): partial(_short_burn_in, size, 0.01, 2000) for size in (6, 10, 16, 21, 25)}


def _covered(run: Callable[..., object], truth: float | None = None, first: int = 0) -> list[str]:
    """Where the truth is not known exactly, it is the mean over all seeds."""
    results = [run(seed=seed) for seed in range(first, first + SEEDS)]
    key = "relative" if hasattr(results[0], "relative") else "mean_size"
    values, errors, ends = (
        np.array([getattr(result, key + part) for result in results])
        for part in ("", "_se", "_interval")
    )
    guided = getattr(results[0], "method", "") == "guided" and values.any()
    measured = values[values > 0] if guided else values  # a guided bound sets its estimate aside
    mean, spread = measured.mean(), measured.std(ddof=1)
    target = mean if truth is None else truth
    held = f"{np.mean((ends[:, 0] <= target) & (target <= ends[:, 1])):.1%}"
    if not np.median(values) > 0:
        return [held, "bounds", "", ""]
    bias = "" if truth is None else _ratio(mean, spread / math.sqrt(SEEDS), truth, 0)
    return [held, f"{np.nanmedian(errors) / target:.1%}", f"{spread / target:.1%}", bias]


def _of(model: Model, truth: float | None = None, **settings: object) -> Callable[[], list[str]]:
    return partial(_covered, partial(quiet_fixation, model, **settings), truth)


def _of_loser(model: Model, **settings: object) -> Callable[[], list[str]]:
    """On later seeds than those that showed the need for a wider upper end."""
    return partial(_of(model, **settings), first=SEEDS)


def _of_least_run(model: Model, truth: float | None = None) -> Callable[[], list[str]]:
    """As few paths as a large population gets, in one small enough for so many seeds."""
    return mock.patch.object(design, "_LEAST_SECONDS", 0.0)(_of(model, truth, **_by_guide))


def _walk(**settings: object) -> Callable[[], list[str]]:
    return partial(_covered, partial(ruin.ruin, 29, **settings), ruin.exact_relative(29))


_size = partial(stationary, steps=5000, progress=False, workers=1, populations=8)
_coarse = {"method": "splitting", "precision": 0.25, "budget": 0.25, "populations": 8}
_by_guide = {"method": "guided", "precision": 0.05}
COVERAGE = {
    "Guided, the default model": _of(Model(), **_by_guide),
    "Guided, groups of 21": _of_loser(FIGURE_4.replace(group_max=21), **_by_guide),
    "Guided, 20 cells near the boundary": _of(SMALL.replace(delta=0.63, influx=1.5), **_by_guide),
    "Guided, well mixed": _of(MIXED_FAVOURED, **_by_guide),
    "Guided, with migration": _of(MIGRATING, **_by_guide),
    "Guided, neutral in groups": _of(NEUTRAL, 1, **_by_guide),
    "Guided, neutral, well mixed": _of(MIXED_NEUTRAL.replace(influx=5), 1, **_by_guide),
    "Guided, neutral, with migration": _of(NEUTRAL.replace(migration=0.002), 1, **_by_guide),
    "Guided, the least run, neutral": _of_least_run(NEUTRAL.replace(influx=5, group_max=10), 1),
    "Guided, the least run, near the boundary": _of_least_run(Model(influx=5, delta=0.65)),
    "Guided, losing in groups": _of_loser(LOSING, **_by_guide),
    "Guided, losing, well mixed": _of_loser(
        Model(delta=0.069, influx=12, well_mixed=True), **_by_guide
    ),
    "Guided, losing, with migration, 1,000 trials": _of_loser(
        LOSING_MIGRANT, method="guided", trials=1000
    ),
    "Splitting, disfavoured, 11 residents": _of(OUTMATCHED, **_coarse),
    "Splitting, disfavoured, 32 residents": _of(DISFAVOURED, **_coarse),
    "Splitting, neutral in groups": _of(NEUTRAL, 1, trials=600, method="splitting", populations=8),
    "Splitting, walk at 10⁻¹⁰": _walk(precision=0.25, populations=8),
    "The same with too small a budget": _walk(budget=0.002, populations=8),
    "Direct, neutral, 2,000 trials": _of(MIXED_NEUTRAL, 1, trials=2000),
    "Direct, neutral, 100 trials": _of(MIXED_NEUTRAL, 1, trials=100, populations=8),
    "Stationary size, in groups": partial(_covered, partial(_size, FAVOURED)),
    "Stationary size, well mixed": partial(_covered, partial(_size, Model(well_mixed=True))),
}

TABLES = {
    "guided": (["Setting", "Cells", "Direct", "Guided / direct"], GUIDED),
    "wrong": (["Guide", "In groups", "Error", "Well mixed", "Error", "Losing", "Error"], WRONG),
    "burn-in": (["P_max", "Error asked for", "Short burn-in", "Full", "Short / full"], BURN_IN),
    "coverage": (["Regime", "Coverage", "Median error", "Spread", "Mean / exact"], COVERAGE),
    "splitting": (["Mutant", "Cells", "Direct", "Splitting / direct"], SPLITTING),
}


def main() -> int:
    parser = argparse.ArgumentParser(description="Measure the estimators' bias and coverage.")
    parser.add_argument("names", nargs="*", metavar="TABLE", help=f"of {', '.join(TABLES)}")
    parser.add_argument("--docs", action="store_true", help="rewrite docs/estimators.md's tables")
    options = parser.parse_args()
    if unknown := set(options.names) - set(TABLES):
        parser.error(f"there is no table {unknown.pop()}")
    warnings.simplefilter("ignore", ResultWarning)
    disagree = False
    for name in options.names or TABLES:
        header, measures = TABLES[name]
        table = tables.markdown(header, rows.measured(name, measures))
        print(table, end="\n\n")
        disagree |= _TOO_FAR in table
        if options.docs:
            tables.rewrite("estimators.md", name, table)
    return int(disagree)


if __name__ == "__main__":
    sys.exit(main())
