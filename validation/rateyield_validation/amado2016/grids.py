"""The settings of the paper's figures. Claims and figures both read their simulations from here.

The gate takes a few points of each grid, and other conventions than the text's a part of it.
"""

from collections.abc import Mapping, Sequence

from rateyield import Model
from rateyield_validation.amado2016.cells import Cell, cells, living
from rateyield_validation.amado2016.published import FIGURE_4B
from rateyield_validation.harness.estimates import Estimate
from rateyield_validation.harness.lab import Lab

Point = tuple[float, float]
Row = dict[float, Estimate]


def steps(start: float, first: int, last: int) -> list[float]:
    """Ten steps to a factor of ten, so three to a factor of two."""
    return [float(f"{start * 10 ** (step / 10):.3g}") for step in range(first, last + 1)]


# With equal steps on both axes, lines of equal ΓΔ run through the cells and come out straight.
DELTAS, GAMMAS, EPSILONS = steps(1, -20, 0), steps(10**0.05, -10, 11), steps(5, -7, 6)
SIZES, SIZE_DELTAS = list(range(2, 26)), [round(0.02 * step, 2) for step in range(1, 26)]
FIGURE_5, UPTAKE_GAMMAS = Model(delta=0.2), GAMMAS[7:20]
MIGRATION_SIZES = (5, 10, 15)
RATES = [1e-7, 1e-6, 3e-6, 1e-5, 3e-5, 1e-4, 3e-4, 1e-3, 3e-3, 1e-2, 1e-1]
_CURVE_SAMPLE = (40, 100_000)


def plane(lab: Lab, *, well_mixed: bool) -> dict[Point, Cell]:
    """Figures 2 and 3, by Δ and Γ."""
    gammas = GAMMAS[8:15:3] if lab.small else GAMMAS[2::3] if lab.variant else GAMMAS
    deltas = DELTAS[::2] if lab.small else DELTAS
    base = Model(well_mixed=well_mixed)
    return cells(lab, {(d, g): base.replace(delta=d, gamma=g) for g in gammas for d in deltas})


def group_size_cells(lab: Lab) -> dict[Point, Cell]:
    """Figure 4a, by Δ and P_max. A variant leaves out what the paper shows as far below 1."""
    sizes = (2, 3, 5, 8, 14, 19) if lab.small else SIZES
    deltas = (0.02, 0.04, 0.1, 0.24, 0.34, 0.4) if lab.small else SIZE_DELTAS
    points = [(d, p) for p in sizes for d in deltas]
    if lab.variant:
        points = [(d, p) for d, p in points if d <= 0.12 or (d <= 0.4 and p <= 18)]
    return cells(lab, {(d, p): FIGURE_4B.replace(delta=d, group_max=p) for d, p in points})


def group_size_map(lab: Lab) -> dict[Point, Estimate]:
    return living(group_size_cells(lab))


def size_curve(lab: Lab) -> dict[int, Estimate]:
    """Figure 4b, by P_max. A variant stops where the published points do."""
    sizes = range(2, 9) if lab.small else range(2, 20) if lab.variant else SIZES
    return living(cells(lab, {p: FIGURE_4B.replace(group_max=p) for p in sizes}, _CURVE_SAMPLE))


def uptake_map(lab: Lab) -> dict[Point, Cell]:
    """Figure 5, by ε and Γ."""
    gammas = UPTAKE_GAMMAS[::3] if lab.small or lab.variant else UPTAKE_GAMMAS
    epsilons = [EPSILONS[0], *EPSILONS[7::3]] if lab.small else EPSILONS
    models = {(e, g): FIGURE_5.replace(epsilon=e, gamma=g) for g in gammas for e in epsilons}
    return cells(lab, models, (10, 10_000))


def by_migration(lab: Lab, delta: float) -> dict[float, Row]:
    """Figure 6, by P_max and then m, from m = 0."""
    sizes = MIGRATION_SIZES[:1] if lab.small else MIGRATION_SIZES
    rates = [0, *([1e-7, 1e-5, 1e-4, 1e-2] if lab.small else RATES)]
    base = Model(delta=delta)
    models: dict[Point, Model] = {
        (m, p): base.replace(group_max=p, migration=m) for p in sizes for m in rates
    }
    return rows(living(cells(lab, models, precision=0.03)))


def rows(found: Mapping[Point, Estimate]) -> dict[float, Row]:
    """By the second coordinate, and then the first."""
    result: dict[float, Row] = {}
    for (x, y), estimate in found.items():
        result.setdefault(y, {})[x] = estimate
    return result


def columns(found: Mapping[Point, Estimate]) -> dict[float, Row]:
    return rows({(y, x): estimate for (x, y), estimate in found.items()})


def nearest(values: Sequence[float], wanted: float) -> float:
    return min(values, key=lambda value: max(value / wanted, wanted / value))
