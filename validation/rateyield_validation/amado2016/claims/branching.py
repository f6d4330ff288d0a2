"""Our theory for groups, against simulation."""

import math
from random import Random

from rateyield import Model
from rateyield.number_text import number
from rateyield.plotting.panels import Axis, Curves, Series
from rateyield_validation.amado2016.charts import RELATIVE, points
from rateyield_validation.amado2016.claims.common import listed
from rateyield_validation.amado2016.measuring import fixations, predictions, relative, structure
from rateyield_validation.amado2016.published import FIGURE_4B
from rateyield_validation.harness.claims import Claim, Evidence, Table
from rateyield_validation.harness.estimates import Estimate, ratio
from rateyield_validation.harness.lab import Lab
from rateyield_validation.harness.margins import Relative, Side
from rateyield_validation.harness.verdicts import above, near

_SETTINGS, _WITHIN, _SHARE = 50, 0.15, 0.9
_DRAW_SEED = 20160544  # the paper's year and article number; no other was tried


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
    worst = max(ratios, key=lambda model: abs(ratios[model].value - 1))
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
        f"settings, with a median error of {errors[_SETTINGS // 2]:.1%}. The verdict asks more: "
        f"that the whole interval is within {_WITHIN:.0%} at {_SHARE * _SETTINGS:.0f} of them. "
        f"That holds at {surely}.\n\nThey are the first of {drawn} drawn at which the "
        "theory says that it "
        "applies: 100 cells and 10 groups or more, and far enough from the boundary that drift "
        f"changes fixation by under 1%. The worst is {structure(worst)} under the "
        f"{worst.conventions} conventions, where simulation gives {ratios[worst]} times the "
        "prediction.",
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
