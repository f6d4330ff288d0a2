"""Heat maps of simulated values."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from rateyield import Fixation, Model
from rateyield.estimate.settings import FixationSettings
from rateyield.plotting.panels import Axis, HeatMap, Series
from rateyield.predictions import cohort_map, paper
from rateyield_validation.amado2016.charts import RELATIVE
from rateyield_validation.amado2016.experiments import survival
from rateyield_validation.amado2016.measuring import (
    HORIZON,
    UNDEFINED,
    relative,
    run_fixations,
    size,
    sizes,
)
from rateyield_validation.harness.estimates import Estimate, exact
from rateyield_validation.harness.lab import Lab

FLOOR = 0.01
_POPULATIONS = 8
_BUDGET, _SECOND_BUDGET = 0.8, 3.0
_SAFE_SIZE = 60  # no population of this many cells dies within the horizon


@dataclass(frozen=True)
class Grid:
    x: Axis
    y: Axis
    xs: Sequence[float]
    ys: Sequence[float]
    model: Callable[[float, float], Model]

    @property
    def models(self) -> list[Model]:
        return [self.model(x, y) for y in self.ys for x in self.xs]


def figure_settings(
    lab: Lab, sample: tuple[int, int], precision: float, budget: float
) -> FixationSettings:
    """The paper's populations and trials for each in its profile, and otherwise a precision."""
    populations, each = sample
    if lab.profile == "paper":
        return FixationSettings(seed=lab.seed, populations=populations, trials=populations * each)
    return FixationSettings(
        seed=lab.seed, populations=_POPULATIONS, precision=precision, budget=budget, floor=FLOOR
    )


def fixation_maps(
    lab: Lab,
    grids: dict[str, Grid],
    sample: tuple[int, int],
    overlays: Sequence[Series] = (),
    *,
    precision: float = 0.2,
    isoclines: Sequence[float] = (1, 10, 30),
    largest: float = 100,
) -> list[HeatMap]:
    asked = figure_settings(lab, sample, precision, _BUDGET)
    models = [model for grid in grids.values() for model in grid.models]
    results = dict(zip(models, run_fixations(lab, [(m, asked) for m in models]), strict=True))
    extinct = _extinct(lab, models)
    if lab.profile != "paper":
        # Near the isocline, nearly neutral mutants take longest.
        again = [m for m, r in results.items() if _status(r, m in extinct) == "unfinished"]
        longer = figure_settings(lab, sample, precision, _SECOND_BUDGET)
        results |= zip(again, run_fixations(lab, [(m, longer) for m in again]), strict=True)
    found = {m: (relative(r), _status(r, m in extinct)) for m, r in results.items()}
    colour = Axis(RELATIVE, "log", (1 / largest, largest))
    return [_map(t, grid, found, colour, 1, isoclines, overlays) for t, grid in grids.items()]


def size_maps(
    lab: Lab, grids: dict[str, Grid], colour: Axis, isoclines: Sequence[float]
) -> list[HeatMap]:
    models = [model for grid in grids.values() for model in grid.models]
    results = sizes(lab, {model: model for model in models}, 4, steps=5000)
    extinct = _extinct(lab, models)
    found = {
        model: (size(result), "extinct" if model in extinct or result.died > 2 else "ok")
        for model, result in results.items()
    }
    return [_map(title, grid, found, colour, None, isoclines) for title, grid in grids.items()]


def theory_map(title: str, grid: Grid, colour: Axis, isoclines: Sequence[float]) -> HeatMap:
    found = {
        model: (exact(paper.equilibrium_size(model)), "ok" if paper.persists(model) else "extinct")
        for model in grid.models
    }
    return _map(title, grid, found, colour, None, isoclines)


def _extinct(lab: Lab, models: Sequence[Model]) -> set[Model]:
    """Those of which most populations die within the horizon."""
    small = [model for model in models if cohort_map.cohort_size(model) < _SAFE_SIZE]
    arguments = [
        {"model": m, "efficient": 0, "fast": cohort_map.founders(m, "fast"), "steps": HORIZON}
        for m in small
    ]
    batches = lab.batches(survival.strains_left, 7, arguments)
    return {model for model, left in zip(small, batches, strict=True) if 2 * sum(left) < len(left)}


def _status(result: Fixation, extinct: bool) -> str:
    if extinct or result.died == result.populations:
        return "extinct"
    if result.bound_only:
        # A bound above 1 does not even tell on which side of neutral the cell lies.
        return "bound-only" if relative(result).high < 1 else "unfinished"
    return "unfinished" if result.flagged else "ok"


def _shown(estimate: Estimate, status: str) -> Estimate:
    if status == "unfinished" and estimate.value == 0:
        return replace(estimate, value=math.nan)
    return UNDEFINED if status == "extinct" else estimate


def _map(
    title: str,
    grid: Grid,
    found: dict[Model, tuple[Estimate, str]],
    colour: Axis,
    centre: float | None,
    isoclines: Sequence[float],
    overlays: Sequence[Series] = (),
) -> HeatMap:
    rows = [[found[grid.model(x, y)] for x in grid.xs] for y in grid.ys]
    shown = [[_shown(*cell) for cell in row] for row in rows]
    values, low, high = (
        [[float(f"{getattr(e, name):.4g}") for e in row] for row in shown]
        for name in ("value", "low", "high")
    )
    status = [[status for _, status in row] for row in rows]
    return HeatMap(
        title,
        grid.x,
        grid.y,
        colour,
        grid.xs,
        grid.ys,
        values,
        status,
        low,
        high,
        centre,
        isoclines,
        overlays,
    )
