"""How migration between groups matters (Figure 6)."""

from collections.abc import Sequence

from rateyield import Model
from rateyield.number_text import number
from rateyield.plotting.panels import Axis, Curves
from rateyield_validation.amado2016.charts import RELATIVE, by_name, points
from rateyield_validation.amado2016.claims.common import (
    FROM_A_CURVE,
    SIDE,
    TEXT,
    brief,
    listed,
    span,
)
from rateyield_validation.amado2016.measuring import relatives
from rateyield_validation.harness.claims import Claim, Evidence
from rateyield_validation.harness.estimates import Estimate, ratio
from rateyield_validation.harness.lab import Lab
from rateyield_validation.harness.verdicts import above, below, near

SIZES = (5, 10, 15)
RATE_AXIS = Axis("migration m", "log")
_CONDITIONS = "Under the text conventions, with m as a chance in each step."
Rows = dict[int, dict[float, Estimate]]


def by_rate(
    lab: Lab,
    delta: float,
    rates: Sequence[float],
    sizes: Sequence[int] = SIZES,
    precision: float = 0.035,
    budget: float = 6,
) -> Rows:
    models = {(p, m): Model(delta=delta, group_max=p, migration=m) for p in sizes for m in rates}
    found = relatives(lab, models, precision, budget=budget)
    return {size: {rate: found[size, rate] for rate in rates} for size in sizes}


def _panel(
    title: str, rows: Rows, y: Axis, level: float, band: tuple[float, float] | None = None
) -> Curves:
    series = [points(f"P_max = {size}", row, row.values(), "joined") for size, row in rows.items()]
    return Curves(title, RATE_AXIS, y, series, level, band)


def _over_isolated(rows: Rows) -> Rows:
    return {p: {m: ratio(e, row[0]) for m, e in row.items() if m} for p, row in rows.items()}


def _plateau_then_drop(lab: Lab) -> Evidence:
    sizes = SIZES[:2]
    rows = by_rate(lab, 0.5, (1e-7, 1e-5, 1e-4, 1e-3, 1e-2), sizes)
    comparisons = []
    for size, row in rows.items():
        comparisons += [
            near(f"m = 10⁻⁵ ÷ m = 10⁻⁷, P_max = {size}", ratio(row[1e-5], row[1e-7]), 1),
            above(f"m = 10⁻⁴, P_max = {size}", row[1e-4], 1),
            below(f"m = 10⁻² ÷ m = 10⁻⁴, P_max = {size}", ratio(row[1e-2], row[1e-4]), 0.01),
        ]
    return Evidence(
        comparisons=comparisons,
        finding=f"At P_max = 10 and m = {listed(map(number, rows[10]))}, relative fixation is "
        f"{listed(map(brief, rows[10].values()))}.",
        panels=[_panel("Δ = 0.5", rows, Axis(RELATIVE), 1)],
    )


def _plateau_level(lab: Lab) -> Evidence:
    ratios = {
        p: row[1e-7]
        for p, row in _over_isolated(
            by_rate(lab, 0.5, (0, 1e-7), precision=0.022, budget=20)
        ).items()
    }
    names, band = [f"P_max = {size}" for size in ratios], FROM_A_CURVE.around(1)
    return Evidence(
        comparisons=[near(f"m = 10⁻⁷ ÷ m = 0, P_max = {p}", e, 1) for p, e in ratios.items()],
        finding=f"The plateau is at {span(ratios.values())} times the value without migration.",
        panels=[
            by_name("Δ = 0.5", Axis("m = 10⁻⁷ ÷ m = 0"), names, {"": ratios.values()}, 1, band)
        ],
    )


def _invariant(lab: Lab) -> Evidence:
    rows = _over_isolated(by_rate(lab, 0.04, (0, 1e-5, 1e-3, 1e-2, 1e-1), precision=0.015))
    ratios = {(size, rate): e for size, row in rows.items() for rate, e in row.items()}
    return Evidence(
        comparisons=[
            near(f"m = {number(m)} ÷ m = 0, P_max = {p}", e, 1) for (p, m), e in ratios.items()
        ],
        finding=f"Up to m = 0.1, relative fixation stays at {span(ratios.values())} times its "
        "value without migration.",
        panels=[_panel("Δ = 0.04", rows, Axis("÷ the value at m = 0"), 1, FROM_A_CURVE.around(1))],
    )


def _end_points(lab: Lab) -> Evidence:
    favoured = {
        "Δ = 0.04, in groups": Model(delta=0.04),
        "Δ = 0.04, well mixed": Model(delta=0.04, well_mixed=True),
        "Δ = 0.5, in groups": Model(),
    }
    against = {
        "Δ = 0.5, m = 0.01": Model(migration=0.01),
        "Δ = 0.5, well mixed": Model(well_mixed=True),
    }
    found = relatives(lab, favoured | against, 0.1, budget=2)
    return Evidence(
        comparisons=[(above if n in favoured else below)(n, e, 1) for n, e in found.items()],
        finding=f"Relative fixation is {listed(f'{brief(e)} ({n})' for n, e in found.items())}.",
        panels=[by_name("Γ = 1.5", Axis(RELATIVE, "log"), list(found), {"": found.values()}, 1)],
    )


PLATEAU_THEN_DROP = Claim(
    id="migration.plateau-then-drop",
    where="Figure 6",
    says="At Δ = 0.5, fixation is flat over a wide range of migration, and then "
    "falls sharply to 0.",
    margin=FROM_A_CURVE,
    conditions=_CONDITIONS,
    profile="review",
    evidence=_plateau_then_drop,
)
PLATEAU_LEVEL = Claim(
    id="migration.plateau-level",
    where="Figure 6",
    says="That plateau is at the value without migration.",
    margin=FROM_A_CURVE,
    conditions=_CONDITIONS,
    profile="review",
    evidence=_plateau_level,
)
INVARIANT = Claim(
    id="migration.invariant",
    where="Figure 6",
    says="At Δ = 0.04, migration has no effect.",
    margin=FROM_A_CURVE,
    conditions=_CONDITIONS,
    profile="review",
    evidence=_invariant,
)
END_POINTS = Claim(
    id="migration.end-points",
    where="Section 3.4",
    says="At Δ = 0.04 the efficient strain is favoured in either structure. At Δ = 0.5 it needs "
    "groups, and fast migration undoes them.",
    margin=SIDE,
    conditions=TEXT,
    evidence=_end_points,
)
