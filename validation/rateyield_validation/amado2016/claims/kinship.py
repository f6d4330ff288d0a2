"""Relatedness, and selection within and between groups."""

from itertools import pairwise

from rateyield import Model
from rateyield.number_text import number
from rateyield.plotting.panels import Axis, Curves, Series
from rateyield_validation.amado2016.charts import by_name, points
from rateyield_validation.amado2016.claims.common import SIDE, listed, span
from rateyield_validation.amado2016.measuring import Key, kinship_units, mean_of
from rateyield_validation.harness.checks import identity
from rateyield_validation.harness.claims import Claim, Evidence
from rateyield_validation.harness.estimates import Estimate, difference, exact, mean
from rateyield_validation.harness.lab import Lab
from rateyield_validation.harness.margins import Absolute
from rateyield_validation.harness.verdicts import above, below, near

YOUNG, OLD = 300, 5000  # steps since cells were marked: about four generations, and seventy
_RELATEDNESS = Axis("relatedness")
_DILEMMAS = {
    "defaults": Model(),
    "P_max = 5": Model(group_max=5),
    "Γ = 2.5, Δ = 0.25, ε = 5": Model(gamma=2.5, delta=0.25, epsilon=5),
}


def _relatedness(lab: Lab, models: dict[Key, Model], age: int) -> dict[Key, Estimate]:
    settings = {
        key: {"model": model, "times": [age], "rounds": 10} for key, model in models.items()
    }
    return {
        key: mean([unit["relatedness"][0] for unit in units], "populations")
        for key, units in kinship_units(lab, "marker_relatedness", 16, settings).items()
    }


def _group_size(lab: Lab) -> Evidence:
    sizes = (3, 6, 10, 15, 21)

    def row(age: int, migration: float) -> dict[int, Estimate]:
        return _relatedness(lab, {p: Model(group_max=p, migration=migration) for p in sizes}, age)

    young, mixing, old = row(YOUNG, 0), row(OLD, 1e-3), row(OLD, 0)
    tested = {f"after {YOUNG} steps": young, f"after {OLD:,} steps, m = 0.001": mixing}
    rows = tested | {f"after {OLD:,} steps": old}
    series = [points(name, sizes, found.values(), "joined") for name, found in rows.items()]
    return Evidence(
        comparisons=[
            above(
                f"P_max = {small} minus {large}, {name}", difference(found[small], found[large]), 0
            )
            for name, found in tested.items()
            for small, large in pairwise(sizes)
        ],
        finding=f"{YOUNG} steps after cells are marked at random, relatedness is "
        f"{young[3].value:.2f} at P_max = 3 and {young[21].value:.2f} at 21. Without migration "
        f"that difference is passing: after {OLD:,} steps it is {span(old.values())} "
        "at every size.",
        panels=[Curves("At a neutral marker", Axis("P_max"), _RELATEDNESS, series)],
    )


def _migration(lab: Lab) -> Evidence:
    rates, sizes = (1e-5, 1e-4, 1e-3, 1e-2), (5, 10)
    found = _relatedness(
        lab, {(p, m): Model(group_max=p, migration=m) for p in sizes for m in rates}, OLD
    )
    series = [points(f"P_max = {p}", rates, (found[p, m] for m in rates), "joined") for p in sizes]
    return Evidence(
        comparisons=[
            above(
                f"m = {number(low)} minus {number(high)}, P_max = {p}",
                difference(found[p, low], found[p, high]),
                0,
            )
            for p in sizes
            for low, high in pairwise(rates)
        ],
        finding=f"At P_max = 10 and m = {listed(map(number, rates))}, relatedness is "
        f"{listed(f'{found[10, m].value:.2f}' for m in rates)}.",
        panels=[Curves("At a neutral marker", Axis("migration m", "log"), _RELATEDNESS, series)],
    )


def _group_selection(lab: Lab) -> Evidence:
    settings = {name: {"model": model, "steps": 200} for name, model in _DILEMMAS.items()}
    units = kinship_units(lab, "price_partition", 12, settings)
    within, between = (
        {n: mean_of(u, part) for n, u in units.items()} for part in ("within", "between")
    )
    series = {"within groups": within.values(), "between groups": between.values()}
    return Evidence(
        comparisons=[
            *(below(f"within groups, {name}", e, 0) for name, e in within.items()),
            *(above(f"between groups, {name}", e, 0) for name, e in between.items()),
        ],
        finding="Over 200 steps from an even mix, the efficient strain's frequency changes by "
        f"{span(within.values(), 2)} within groups and by {span(between.values(), 2)} "
        "between them.",
        panels=[by_name("The Price equation", Axis("change in frequency"), list(units), series, 0)],
    )


def _price_identity(lab: Lab) -> Evidence:
    models = {"defaults": Model(influx=8), "m = 0.01": Model(influx=8, migration=0.01)}
    settings = {name: {"model": model, "steps": 150} for name, model in models.items()}
    comparisons, checks, series = [], [], []
    for name, units in kinship_units(lab, "price_partition", 6, settings).items():
        changes, sums = [u["change"] for u in units], [u["within"] + u["between"] for u in units]
        gap = max(abs(change - total) for change, total in zip(changes, sums, strict=True))
        comparisons.append(near(f"largest gap, {name}", exact(gap), 0))
        checks.append(identity(name, 1 + gap, 1, 1e-9))
        series.append(Series(name, changes, sums))
    series.append(Series("equal", [-0.5, 0.1], [-0.5, 0.1], style="line"))
    largest = max(comparison.estimate.value for comparison in comparisons)
    return Evidence(
        comparisons=comparisons,
        checks=checks,
        finding=f"In no run do they differ by more than {number(largest, 1)}.",
        panels=[Curves("Each run", Axis("observed change"), Axis("within + between"), series)],
    )


GROUP_SIZE = Claim(
    id="kinship.group-size",
    where="Section 3.3",
    says="Smaller groups have higher relatedness.",
    formula=r"r = \frac{\mathrm{cov}(z_{mates}, z)}{\mathrm{var}(z)}",
    margin=SIDE,
    conditions="For a young marker, or with some migration.",
    profile="review",
    evidence=_group_size,
)
MIGRATION = Claim(
    id="kinship.migration",
    where="Section 3.4",
    says="Migration lowers relatedness.",
    margin=SIDE,
    profile="review",
    evidence=_migration,
)
GROUP_SELECTION = Claim(
    id="kinship.group-selection",
    where="Section 4",
    says="Where there is a dilemma, the efficient strain loses inside groups and "
    "wins between them.",
    margin=SIDE,
    profile="review",
    evidence=_group_selection,
)
PRICE_IDENTITY = Claim(
    id="kinship.price-identity",
    where="Ours",
    says="Selection within and between groups adds up to the observed change in frequency.",
    formula=r"\bar w\,\Delta\bar z = \mathrm{cov}(w_i, z_i) + E(w_i\,\Delta z_i)",
    margin=Absolute(1e-9, because="it is an identity, so only rounding is allowed for"),
    evidence=_price_identity,
)
