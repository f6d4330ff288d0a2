"""What the sizes in the paper's parameter range imply: shares, yields and extinction."""

from dataclasses import replace

from rateyield import Model
from rateyield.number_text import number
from rateyield.plotting.panels import Axis
from rateyield.predictions import cohort_map, paper
from rateyield_validation.amado2016.charts import by_name
from rateyield_validation.amado2016.claims.common import SIDE, listed, span
from rateyield_validation.amado2016.claims.equilibrium import STEPS
from rateyield_validation.amado2016.experiments import survival
from rateyield_validation.amado2016.measuring import HORIZON, size, sizes, varied_model
from rateyield_validation.harness.claims import Claim, Correction, Evidence, Explanation
from rateyield_validation.harness.estimates import Estimate, exact, proportion, ratio
from rateyield_validation.harness.lab import Lab
from rateyield_validation.harness.margins import Relative, Side
from rateyield_validation.harness.verdicts import above, below, near

_SMALL_SHARE, _SMALL_EXPONENT = 0.5, 0.1


def _named(*settings: tuple[float, float], well_mixed: bool = False) -> dict[str, Model]:
    return {
        f"Γ = {gamma:g}, Δ = {delta:g}": Model(gamma=gamma, delta=delta, well_mixed=well_mixed)
        for gamma, delta in settings
    }


def _shares(lab: Lab, models: dict[str, Model]) -> dict[str, Estimate]:
    results = sizes(lab, models, 8, steps=STEPS)
    return {name: ratio(exact(models[name].influx), size(r)) for name, r in results.items()}


def _trade_off(lab: Lab) -> Evidence:
    models = _named((1.5, 0.5), (2.5, 0.25), (2.5, 0.5), (10, 0.5))
    yields = {}
    for name, share in _shares(lab, models).items():
        value, *ends = (
            paper.growth(models[name], "fast", s) / paper.growth(models[name], "efficient", s)
            for s in (share.value, share.low, share.high)
        )
        yields[name] = replace(share, value=value, low=min(ends), high=max(ends))
    products = {name: model.gamma * model.delta for name, model in models.items()}
    series = {"at the simulated share": yields.values(), "ΓΔ": map(exact, products.values())}
    return Evidence(
        comparisons=[below(f"D's yield ÷ C's, {name}", e, 1) for name, e in yields.items()],
        corrected=[near(f"D's yield ÷ C's, {n}", e, products[n]) for n, e in yields.items()],
        finding=f"At Δ < 1 and ΓΔ = {listed(map(number, products.values()))}, the fast strain's "
        f"yield is {listed(number(e.value) for e in yields.values())} times the efficient one's.",
        panels=[
            by_name("Energy from one share", Axis("D's ÷ C's", "log"), list(models), series, 1)
        ],
    )


def _small_share(lab: Lab) -> Evidence:
    models = _named((10, 1), (1.5, 0.5), (0.5, 0.2), (1.5, 0.04))
    shares = _shares(lab, models)
    exponents = {n: e.scaled(models[n].atp_slope * models[n].delta) for n, e in shares.items()}
    series = {"S/N": shares.values(), "αS/N of the fast strain": exponents.values()}
    return Evidence(
        comparisons=[below(f"S/N, {name}", e, _SMALL_SHARE) for name, e in shares.items()],
        corrected=[below(f"αS/N, {name}", e, _SMALL_EXPONENT) for name, e in exponents.items()],
        finding=f"S/N runs from {span(shares.values(), 2)}, and the exponent αS/N of the fast "
        f"strain from {span(exponents.values(), 2)}.",
        panels=[
            by_name("A cell's share", Axis("value", "log"), list(models), series, _SMALL_SHARE)
        ],
    )


def _structured_range(lab: Lab) -> Evidence:
    models = _named((0.1, 1), (1.5, 0.04), (1.5, 1), (15, 1))
    found = {name: size(result) for name, result in sizes(lab, models, 4, steps=STEPS).items()}
    series = {
        "simulated": found.values(),
        "n̂": [exact(paper.equilibrium_size(m)) for m in models.values()],
    }
    return Evidence(
        finding=f"On the axes that we chose, sizes in groups run from {span(found.values())}.",
        panels=[by_name("Size in groups", Axis("cells", "log"), list(models), series)],
    )


def _extinct_region(lab: Lab) -> Evidence:
    # The theory has the first two die out, and gives the others an n̂ of two to four cells.
    models = _named((0.03, 1), (0.045, 1), (0.1, 0.1), (0.5, 0.02), (1.5, 0.01), well_mixed=True)
    arguments = [
        {
            "model": varied_model(lab, m),
            "efficient": 0,
            "fast": cohort_map.founders(m, "fast"),
            "steps": HORIZON,
        }
        for m in models.values()
    ]
    batches = lab.batches(survival.strains_left, lab.size(100), arguments, 0.001)
    died = {
        n: proportion(b.count(0), len(b), "populations")
        for n, b in zip(models, batches, strict=True)
    }
    beyond = [died[name] for name, model in models.items() if paper.persists(model)]
    series = {
        "simulated": died.values(),
        "the paper's map": [exact(not paper.persists(model)) for model in models.values()],
    }
    return Evidence(
        comparisons=[above(f"share that died, {name}", e, 0.5) for name, e in died.items()],
        finding="Where the map predicts a population of a few cells, "
        f"{round(sum(e.value * e.count for e in beyond))} of "
        f"{sum(e.count for e in beyond)} simulated ones died "
        f"within {HORIZON:,} steps.",
        panels=[
            by_name("Extinction, well mixed", Axis("share that died"), list(models), series, 0.5)
        ],
    )


TRADE_OFF = Claim(
    id="tradeoff.delta-below-one",
    where="Section 2.2.2",
    says="With Δ < 1, the fast strain gets less energy from the same food, except at "
    "very large shares.",
    margin=SIDE,
    correction=Correction(
        says="At the shares that cells get, the ratio of yields is ΓΔ, so the "
        "trade-off needs ΓΔ < 1.",
        formula=r"J_D^{ATP} / J_C^{ATP} \approx \Gamma\Delta",
        margin=Relative(0.05, because="the linear term leaves out half of αS/N, a few percent"),
    ),
    explanation=Explanation(
        why="Cells get small shares, where a gain is its slope times the share. The ratio of the "
        "slopes is ΓΔ, not Δ alone.",
        consequence="Where ΓΔ > 1 the fast strain is better at both uptake and conversion, so that "
        "part of Figure 2 shows no trade-off. The region in which the paper finds the efficient "
        "strain favoured lies outside it.",
    ),
    evidence=_trade_off,
)
SMALL_SHARE = Claim(
    id="equilibrium.small-share",
    where="Section 2.3",
    says="At equilibrium a cell's share S/N is always small.",
    margin=Side(
        because=f"the paper gives no number; at {_SMALL_SHARE} the linear gain that it relies on "
        "is already an eighth too high for an efficient cell"
    ),
    correction=Correction(
        says="What is small is the exponent of the residents' gain, wherever ν/a is.",
        formula=r"\alpha_D S/N \approx \ln 2 \cdot \nu/a_D",
        margin=Side(because=f"below {_SMALL_EXPONENT} a gain is linear to 5%"),
    ),
    explanation=Explanation(
        why="Size is proportional to ΓΔ, so at small Δ a few cells share all the food.",
        consequence="The paper needs only that gains are nearly linear in the share. That "
        "depends on the exponent, so its limit Γ = 1/(Δε) is not affected.",
    ),
    evidence=_small_share,
)
STRUCTURED_RANGE = Claim(
    id="equilibrium.structured-range",
    where="Figure S1",
    says="In groups, size runs from under 100 cells to nearly 5,000.",
    margin=SIDE,
    untestable="The text does not give the ranges of Γ and Δ. We chose ours to cover these "
    "sizes, so agreement would be circular.",
    evidence=_structured_range,
)
EXTINCT_REGION = Claim(
    id="equilibrium.extinct-region",
    where="Figure S1",
    says="Simulated populations die out over a larger region than the theory's.",
    margin=Side(because="a point counts as extinct if most of its populations die"),
    conditions=f"Within {HORIZON:,} steps, at S = 25.",
    evidence=_extinct_region,
)
