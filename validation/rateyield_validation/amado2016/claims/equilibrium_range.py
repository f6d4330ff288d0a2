"""What the sizes in the paper's parameter range imply: shares, yields and extinction."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from rateyield import Model
from rateyield.plotting.panels import Axis, Curves
from rateyield.predictions import paper
from rateyield_validation.amado2016.charts import curve, points
from rateyield_validation.amado2016.claims.common import BOTH, SIDE, span
from rateyield_validation.amado2016.claims.equilibrium import (
    DELTAS,
    GAMMAS,
    PLANE,
    STEPS,
    place,
    plane,
    settled,
)
from rateyield_validation.amado2016.experiments import survival
from rateyield_validation.amado2016.measuring import HORIZON, size, sizes, varied_model
from rateyield_validation.harness.checks import Watch, watch
from rateyield_validation.harness.claims import Claim, Correction, Evidence, Explanation
from rateyield_validation.harness.estimates import Estimate, exact, proportion, ratio
from rateyield_validation.harness.lab import Lab
from rateyield_validation.harness.margins import Side
from rateyield_validation.harness.verdicts import FalseCase, above, at, below

_SMALL_SHARE, _SMALL_EXPONENT = 0.5, 0.1
_FEW = 5  # the size that the paper calls prone to extinction
_PRODUCT = Axis("ΓΔ", "log")


def _product(model: Model) -> float:
    return model.gamma * model.delta


def _shares(lab: Lab) -> dict[Model, Estimate]:
    return {
        m: ratio(exact(m.influx), size(r)) for m, r in settled(lab, plane(lab, Model())).items()
    }


def _watched_size(gamma: float, delta: float) -> Callable[[Lab], list[Watch]]:
    def watched(lab: Lab) -> list[Watch]:
        models = {f"size, Γ = {gamma:g}, Δ = {delta:g}": Model(gamma=gamma, delta=delta)}
        found = sizes(lab, models, steps=STEPS)
        return [watch(name, result.population_sizes) for name, result in found.items()]

    return watched


def _trade_off(lab: Lab) -> Evidence:
    yields = {}
    for model, share in _shares(lab).items():
        if model.delta < 1:
            value, *ends = (
                paper.growth(model, "fast", s) / paper.growth(model, "efficient", s)
                for s in (share.value, share.low, share.high)
            )
            yields[model] = replace(share, value=value, low=min(ends), high=max(ends))
    label, products = "fast ÷ efficient yield", list(map(_product, yields))
    poorer = [_product(model) for model, e in yields.items() if e.value < 1]
    better = [_product(model) for model, e in yields.items() if e.value >= 1]
    series = [
        points("at the simulated share", products, yields.values()),
        curve("ΓΔ", float, (min(products), max(products))),
    ]
    return Evidence(
        comparisons=[c for m, e in yields.items() for c in at(place(m), below(label, e, 1))],
        corrected=[
            comparison
            for m, e in yields.items()
            for comparison in at(place(m), (below if _product(m) < 1 else above)(label, e, 1))
        ],
        answer=f"the fast strain is the poorer converter where ΓΔ is {span(poorer, 2)}"
        + (f", but the better one where it is {span(better, 2)}." if better else "."),
        finding=f"Its yield is {span(yields.values(), 2)} times the efficient strain's.",
        panels=[Curves("Energy from one share", _PRODUCT, Axis(label, "log"), series, 1)],
    )


def _small_share(lab: Lab) -> Evidence:
    shares = _shares(lab)
    exponents = {
        model: share.scaled(model.atp_slope * model.delta)
        for model, share in shares.items()
        if model.death_rate / paper.growth_limit(model) < 1.01 * _SMALL_EXPONENT
    }
    series = [
        points(name, map(_product, values), values.values())
        for name, values in (("S/N", shares), ("αS/N of the fast strain", exponents))
    ]
    return Evidence(
        comparisons=[
            c for m, e in shares.items() for c in at(place(m), below("S/N", e, _SMALL_SHARE))
        ],
        corrected=[
            c for m, e in exponents.items() for c in at(place(m), below("αS/N", e, _SMALL_EXPONENT))
        ],
        answer=f"a cell's share runs from {span(shares.values(), 2)}. It is largest in the small "
        "populations at low ΓΔ.",
        finding=f"Where ν/a is at most {_SMALL_EXPONENT}, the exponent αS/N of the fast strain "
        f"runs from {span(exponents.values(), 2)}.",
        panels=[
            Curves(
                "A cell's share", _PRODUCT, Axis("share, or exponent", "log"), series, _SMALL_SHARE
            )
        ],
    )


def _structured_range(lab: Lab) -> Evidence:
    found = {model: size(result) for model, result in settled(lab, plane(lab, Model())).items()}
    series = [points("", map(_product, found), found.values())]
    return Evidence(
        answer=f"on the axes that we chose, sizes in groups run from {span(found.values())}.",
        panels=[Curves("Size in groups", _PRODUCT, Axis("cells", "log"), series)],
    )


def _lifetimes(lab: Lab, models: list[Model], count: int) -> list[list[int]]:
    arguments = [{"model": varied_model(lab, model), "steps": HORIZON} for model in models]
    return lab.batches(survival.lifetime, lab.size(count), arguments, 0.001)


def _extinct_region(lab: Lab) -> Evidence:
    lasting = Model(delta=0.1, well_mixed=True)
    # The first two values of Γ are those at which the theory, too, has cells die out.
    grid = (lasting.replace(gamma=g, delta=d) for g in (0.03, 0.045, *GAMMAS) for d in DELTAS)
    models = [model for model in grid if paper.equilibrium_size(model) <= _FEW]
    *shares, false = (
        proportion(sum(steps < HORIZON for steps in batch), len(batch), "populations")
        for batch in _lifetimes(lab, [*models, lasting], 50)
    )
    died, label = dict(zip(models, shares, strict=True)), "share that died"
    beyond = [share for model, share in died.items() if paper.persists(model)]
    series = [points("", map(paper.equilibrium_size, [*models, lasting]), [*shares, false])]
    return Evidence(
        comparisons=[c for m, e in died.items() for c in at(place(m), above(label, e, 0.5))],
        answer=f"where the theory predicts up to {_FEW} cells, "
        f"{round(sum(e.value * e.count for e in beyond))} of {sum(e.count for e in beyond)} "
        f"simulated populations died within {HORIZON:,} steps.",
        false_case=FalseCase(
            f"the theory predicts {paper.equilibrium_size(lasting):.0f} cells",
            [above(label, false, 0.5)],
        ),
        checks=[
            watch(
                "log of the lifetime, Γ = 0.5, Δ = 0.02",
                np.log(_lifetimes(lab, [lasting.replace(gamma=0.5, delta=0.02)], 200)[0]),
            )
        ],
        panels=[Curves("Extinction, well mixed", Axis("the paper's n̂"), Axis(label), series, 0.5)],
    )


TRADE_OFF = Claim(
    id="tradeoff.delta-below-one",
    weight="remark",
    our_settings=PLANE,
    variants=BOTH,
    profile="review",
    watched=_watched_size(2.5, 0.5),
    where="Section 2.2.2",
    says="With Δ < 1, the fast strain gets less energy from the same food, except at "
    "very large shares.",
    margin=SIDE,
    correction=Correction(
        says="At the shares that cells get, the ratio of yields is about ΓΔ, so the "
        "trade-off needs ΓΔ < 1.",
        formula=r"J_D^{ATP} / J_C^{ATP} \approx \Gamma\Delta",
        margin=SIDE,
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
    weight="remark",
    our_settings=f"{PLANE} Small means under {_SMALL_SHARE}.",
    variants=BOTH,
    profile="review",
    watched=_watched_size(0.5, 0.2),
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
    weight="remark",
    our_settings=PLANE,
    variants=BOTH,
    profile="review",
    watched=_watched_size(1.5, 1),
    where="Figure S1",
    says="In groups, size runs from under 100 cells to nearly 5,000.",
    margin=SIDE,
    untestable="The text does not give the ranges of Γ and Δ. We chose ours to cover these "
    "sizes, so agreement would be circular.",
    evidence=_structured_range,
)
EXTINCT_REGION = Claim(
    id="equilibrium.extinct-region",
    weight="remark",
    our_settings=f"Γ from 0.03, Δ from {DELTAS[0]} to 1, and a horizon of {HORIZON:,} steps.",
    variants=BOTH,
    where="Figure S1",
    says="Simulated populations die out over a larger region than the theory's.",
    margin=Side(because="a point counts as extinct if most of its populations die"),
    conditions=f"Well mixed, wherever n̂ is {_FEW} or less, the size that the paper names.",
    evidence=_extinct_region,
)
