"""Where, in groups, the efficient strain stops winning."""

from itertools import pairwise

from rateyield import Model
from rateyield.number_text import number
from rateyield.plotting.panels import Axis, Curves, Series
from rateyield_validation.amado2016.charts import RELATIVE, points
from rateyield_validation.amado2016.claims.common import SIDE, listed, span
from rateyield_validation.amado2016.crossing import crossing, sign_change
from rateyield_validation.amado2016.experiments.predictions import branching_boundary
from rateyield_validation.amado2016.measuring import kinship_units, mean_of, relatives, structure
from rateyield_validation.amado2016.published import FIGURE_4B
from rateyield_validation.harness.claims import Claim, Evidence
from rateyield_validation.harness.estimates import difference
from rateyield_validation.harness.lab import Lab
from rateyield_validation.harness.margins import Relative
from rateyield_validation.harness.verdicts import above, below, near

_BOUNDARY_MARGIN = Relative(
    0.03, because="the exact form departs from ΓΔ = 1 by more than that at small Γ"
)


def _boundaries(lab: Lab, models: list[Model]) -> dict[Model, float]:
    batches = lab.batches(branching_boundary, 1, [{"model": model} for model in models], 0.2)
    return {model: batch[0] for model, batch in zip(models, batches, strict=True)}


def _boundary(lab: Lab) -> Evidence:
    factors = (0.94, 0.97, 1.0, 1.03, 1.06)
    cases = (
        (0.15, 10, 6),
        (0.25, 10, 10),
        (1.5, 10, 3),
        (1.5, 10, 10),
        (1.5, 2, 10),
        (2.5, 5, 6),
        (2.5, 5, 14),
        (8, 20, 8),
    )
    edges = _boundaries(lab, [Model(gamma=g, epsilon=e, group_max=p) for g, e, p in cases])
    settings = {
        (model, f): {"model": model.replace(delta=round(f * edge, 5)), "rounds": 4}
        for model, edge in edges.items()
        for f in factors
    }
    units = kinship_units(lab, "group_contest", 12, settings)
    found = {
        m: sign_change(factors, [mean_of(units[m, f], "change") for f in factors]) for m in edges
    }
    names = {m: f"Γ = {m.gamma:g}, ε = {m.epsilon:g}, {structure(m)}" for m in edges}
    products = {model: edge * model.gamma for model, edge in edges.items()}
    simulated = [found[model].scaled(products[model]) for model in edges]
    places = range(len(edges))
    series = [
        points("simulated", places, simulated),
        Series("theory", places, list(products.values())),
    ]
    return Evidence(
        comparisons=[near(f"simulated ÷ predicted Δ, {names[m]}", e, 1) for m, e in found.items()],
        finding=f"Contests of pure groups turn at {span(found.values(), 4)} times the predicted Δ. "
        f"There ΓΔ is {span(p for m, p in products.items() if m.gamma > 1)} for Γ above 1, and up "
        f"to {number(max(products.values()))} at small Γ. Well mixed, the edge is near ΓΔε = 1.",
        panels=[
            Curves(
                "Where efficient groups stop winning",
                Axis("", names=list(names.values())),
                Axis("ΓΔ"),
                series,
                1,
            )
        ],
    )


def _isocline(lab: Lab) -> Evidence:
    sizes, factors = (8, 12, 16), (0.8, 0.9, 0.95, 0.975, 0.99, 0.997, 1.0)
    edges = _boundaries(lab, [FIGURE_4B.replace(group_max=size) for size in sizes])
    models = {
        (m.group_max, f): m.replace(delta=round(f * edge, 4))
        for m, edge in edges.items()
        for f in factors
    }
    found = relatives(lab, models, 0.08, budget=15)
    rows = {size: [found[size, factor] for factor in factors] for size in sizes}
    places = {size: crossing(factors, row) for size, row in rows.items()}
    series = [points(f"P_max = {size}", factors, row, "joined") for size, row in rows.items()]
    axes = Axis("Δ ÷ Δ on the boundary"), Axis(RELATIVE, "log")
    return Evidence(
        comparisons=[
            *(below(f"isocline ÷ boundary, P_max = {size}", e, 1) for size, e in places.items()),
            *(
                above(f"P_max = {a} minus {b}", difference(places[a], places[b]), 0)
                for a, b in pairwise(sizes)
            ),
        ],
        finding=f"At P_max = {listed(sizes)}, relative fixation is 1 at "
        f"{listed(f'{e.value:.3f}' for e in places.values())} times the boundary's Δ.",
        panels=[Curves("Γ = 2.5, ε = 5", *axes, series, 1, marks=[(1, "boundary")])],
    )


BOUNDARY = Claim(
    id="branching.boundary",
    where="Ours",
    says="In groups, the efficient strain wins up to where that process turns "
    "critical, near ΓΔ = 1.",
    formula=r"\Gamma\Delta \approx 1",
    margin=_BOUNDARY_MARGIN,
    profile="review",
    evidence=_boundary,
)
ISOCLINE = Claim(
    id="branching.isocline-inside",
    where="Ours",
    says="The isocline at 1 lies inside that boundary, the more so in larger groups.",
    margin=SIDE,
    profile="review",
    evidence=_isocline,
)
