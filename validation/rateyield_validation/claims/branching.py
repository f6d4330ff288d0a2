"""Our theory for groups, against simulation."""

import math
from itertools import pairwise
from random import Random

from rateyield import Fixation, Model
from rateyield.estimate.intervals import ratio_and_se, student
from rateyield.plot.panels import Axis, Curves, Series
from rateyield_validation.charts import RELATIVE, by_name, points
from rateyield_validation.claims.common import SIDE, listed, span
from rateyield_validation.claims.group_size import SIZE_AXIS
from rateyield_validation.crossing import crossing, sign_change
from rateyield_validation.experiments.predictions import branching_boundary
from rateyield_validation.harness.claims import Claim, Evidence, Table
from rateyield_validation.harness.estimates import (
    CONFIDENCE,
    Estimate,
    difference,
    number,
    ratio,
)
from rateyield_validation.harness.lab import Lab
from rateyield_validation.harness.margins import Relative, Side
from rateyield_validation.harness.verdicts import above, below, near
from rateyield_validation.measuring import (
    fixations,
    kinship_units,
    mean_of,
    predictions,
    relative,
    relatives,
    structure,
)
from rateyield_validation.published import FIGURE_4B

_SETTINGS, _WITHIN, _SHARE = 50, 0.15, 0.9
_DRAW_SEED = 20160544  # the paper's year and article number; no other was tried
_BOUNDARY_MARGIN = Relative(
    0.03, because="the exact form departs from ΓΔ = 1 by more than that at small Γ"
)


def _draw(random: Random) -> Model:
    """Only `random()` is used, whose sequence Python promises to keep."""

    def between(least: float, most: float) -> float:
        return float(f"{least * (most / least) ** random.random():.3g}")

    gamma, epsilon, mixed = between(0.5, 5), between(2, 20), random.random() < 0.15
    product = 0.1 + 0.9 * random.random()
    return Model(
        gamma=gamma,
        epsilon=epsilon,
        delta=float(f"{product / gamma / (epsilon if mixed else 1):.3g}"),
        influx=between(15, 80) * (10 if mixed else 1),
        death_rate=between(0.007, 0.03),
        group_max=None if mixed else 2 + int(24 * random.random()),
        conventions="text" if random.random() < 0.5 else "figure",
    )


def _accuracy(lab: Lab) -> Evidence:
    # The theory itself says where it applies, before anything is simulated.
    random, predicted, drawn = Random(_DRAW_SEED), dict[Model, float](), 0
    while len(predicted) < _SETTINGS:
        models = [_draw(random) for _ in range(_SETTINGS - len(predicted))]
        theory = predictions(lab, {model: model for model in models})
        predicted |= {m: each["relative"] for m, each in theory.items() if each["reason"] is None}
        drawn += len(models)
    results = fixations(lab, {model: model for model in predicted}, precision=0.035, budget=25)
    found = {model: relative(result) for model, result in results.items()}
    # The prediction is within 15% of the truth exactly when the truth is within these bounds.
    bounds = {m: (value / (1 + _WITHIN), value / (1 - _WITHIN)) for m, value in predicted.items()}
    close = sum(low <= found[m].value <= high for m, (low, high) in bounds.items())
    surely = sum(
        low <= found[m].low and found[m].high <= high and not found[m].flagged
        for m, (low, high) in bounds.items()
    )
    maybe = sum(low <= found[m].high and found[m].low <= high for m, (low, high) in bounds.items())
    count = Estimate(
        close,
        surely,
        maybe,
        "from those surely within to those that may be",
        sum(e.count for e in found.values()),
        "trials",
    )
    ratios = {model: found[model].scaled(1 / value) for model, value in predicted.items()}
    errors = sorted(abs(1 / e.value - 1) if e.value else math.inf for e in ratios.values())
    sets = {name: [m for m in ratios if m.conventions == name] for name in ("text", "figure")}
    series = [
        points(f"{name} conventions", (predicted[m] for m in models), (ratios[m] for m in models))
        for name, models in sets.items()
    ]
    axes = Axis(f"predicted {RELATIVE}", "log"), Axis("simulated ÷ predicted")
    rows = [
        [
            structure(m),
            m.conventions,
            *map(number, (m.gamma, m.delta, m.epsilon, m.influx, m.death_rate, value)),
            str(found[m]),
        ]
        for m, value in predicted.items()
    ]
    header = [
        "Structure",
        "Conventions",
        "Γ",
        "Δ",
        "ε",
        "S",
        "ν",
        "Predicted",
        "Simulated (99% interval)",
    ]
    return Evidence(
        comparisons=[
            above(f"settings within {_WITHIN:.0%}, of {_SETTINGS}", count, _SHARE * _SETTINGS - 0.5)
        ],
        finding=f"It is within {_WITHIN:.0%} of simulation at {close} of {_SETTINGS} random "
        f"settings, with a median error of {errors[_SETTINGS // 2]:.1%}.\n\nThey are the first of "
        f"{drawn} drawn at which the theory says that it applies: 100 cells and 10 groups or more, "
        "and far enough from the boundary that drift changes fixation by under 1%.",
        panels=[
            Curves("Random settings", *axes, series, 1, (1 / (1 + _WITHIN), 1 / (1 - _WITHIN)))
        ],
        tables=[Table(title="The settings", header=header, rows=rows)],
    )


def _influx(lab: Lab) -> Evidence:
    influxes = (25, 50, 100)
    results = fixations(lab, {s: FIGURE_4B.replace(influx=s) for s in influxes}, precision=0.02)
    chances = {s: relative(result).scaled(1 / result.n_st) for s, result in results.items()}
    predicted = predictions(lab, {0: FIGURE_4B})[0]["establishment"]
    series = [
        points("simulated", influxes, chances.values()),
        Series("theory", [25, 100], [predicted] * 2, style="line"),
    ]
    return Evidence(
        comparisons=[
            near(f"S = {s} ÷ S = 25", ratio(chances[s], chances[25]), 1) for s in influxes[1:]
        ],
        finding=f"At S = {listed(influxes)} the fixation probability is "
        f"{listed(number(e.value) for e in chances.values())}. The theory gives "
        f"{number(predicted)}.",
        panels=[
            Curves(
                "Γ = 2.5, Δ = 0.25, ε = 5",
                Axis("influx S"),
                Axis("fixation probability", limits=(0, 0.1)),
                series,
            )
        ],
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


def _time(result: Fixation) -> Estimate:
    tallies = result._tallies
    value, se = ratio_and_se([t.ages for t in tallies], [t.successes for t in tallies])
    low, high = student(value, se, len(tallies), CONFIDENCE)
    return Estimate(
        value, low, high, "ratio of sums, Student's t", len(tallies), "populations", result.flagged
    )


def _fixation_time(lab: Lab) -> Evidence:
    sizes, rates = (2, 5, 10, 15, 20), (0, 1e-4, 2e-4)
    by_size = fixations(
        lab, {p: FIGURE_4B.replace(group_max=p) for p in sizes}, precision=0.1, budget=5
    )
    others = {f"m = {number(m)}": Model(migration=m) for m in rates}
    others |= {
        "Δ = 0.04": Model(delta=0.04),
        "Δ = 0.04, well mixed": Model(delta=0.04, well_mixed=True),
    }
    times = {size: _time(result) for size, result in by_size.items()}
    elsewhere = [
        _time(result) for result in fixations(lab, others, precision=0.1, budget=5).values()
    ]
    y = Axis("steps to fixation", "log")
    return Evidence(
        comparisons=[
            above(f"P_max = {b} ÷ {a}", ratio(times[b], times[a]), 1) for a, b in pairwise(sizes)
        ],
        finding=f"At P_max = {listed(sizes)}, mutants that fix take a mean of "
        f"{listed(number(e.value) for e in times.values())} steps. A cell's "
        "generation is about 69.",
        panels=[
            Curves(
                "Γ = 2.5, Δ = 0.25, ε = 5",
                SIZE_AXIS,
                y,
                [points("", sizes, times.values(), "joined")],
            ),
            by_name("From the defaults", y, list(others), {"": elsewhere}),
        ],
    )


ACCURACY = Claim(
    id="branching.accuracy",
    where="Ours",
    says="A branching process predicts fixation without simulation or any fitted constant.",
    formula=r"P_{fix} \approx 1 - q, \quad q = F(q)",
    margin=Side(
        because=f"the aim, set beforehand, is {_WITHIN:.0%} at {_SHARE:.0%} of the settings"
    ),
    conditions="Without migration, for P_max up to 25 or well mixed.",
    profile="review",
    evidence=_accuracy,
)
INFLUX = Claim(
    id="branching.independent-of-influx",
    where="Ours",
    says="In groups, a favoured mutant's chance to fix does not depend on the population's size.",
    margin=Relative(0.10, because="under drift it would fall fourfold over this range"),
    profile="review",
    evidence=_influx,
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
FIXATION_TIME = Claim(
    id="branching.fixation-time",
    where="Ours",
    says="Fixation takes longer in larger groups, which live longer and so turn over more slowly.",
    margin=SIDE,
    profile="review",
    evidence=_fixation_time,
)
