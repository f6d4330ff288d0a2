"""Where, in a well-mixed population, either strain can invade the other."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from rateyield import Model
from rateyield.model import Strain
from rateyield.plotting.panels import Axis, Curves
from rateyield.predictions import cohort_map, paper
from rateyield_validation.amado2016.charts import RELATIVE, by_name, curve, log_grid, points
from rateyield_validation.amado2016.claims.common import SIDE, TEXT, span
from rateyield_validation.amado2016.crossing import crossing, first_crossing
from rateyield_validation.amado2016.measuring import by_population, fixations, relative, relatives
from rateyield_validation.harness.checks import Check, Watch, identity, prediction, watch
from rateyield_validation.harness.claims import Claim, Evidence
from rateyield_validation.harness.estimates import Estimate, exact
from rateyield_validation.harness.lab import Lab
from rateyield_validation.harness.margins import Relative
from rateyield_validation.harness.verdicts import above, near

_MARGIN = Relative(0.05, because="on Figure 2's scale, lines 5% apart in Δ would overlap")
_FACTORS = (0.925, 0.95, 0.975, 1.0, 1.025, 1.05, 1.075)  # of the predicted Δ
_POPULATIONS = 16
_MIXED = Model(well_mixed=True)
_SETTINGS = [
    _MIXED.replace(gamma=gamma, epsilon=epsilon)
    for gamma, epsilon in ((0.5, 10), (1.5, 10), (5, 10), (1.5, 3), (2.5, 5), (1.5, 20))
]


@dataclass(frozen=True)
class _Crossing:
    """In multiples of the Δ of the invasion curve."""

    model: Model
    place: Estimate
    by_population: list[float]
    curve: list[Estimate]

    @property
    def name(self) -> str:
        return f"Γ = {self.model.gamma:g}, ε = {self.model.epsilon:g}"


def curve_delta(model: Model) -> float:
    return paper.coexistence_delta(model) or math.nan


def _crossings(lab: Lab, bases: list[Model], mutant: Strain, trials: int) -> list[_Crossing]:
    models = {(b, f): b.replace(delta=f * curve_delta(b)) for b in bases for f in _FACTORS}
    results = fixations(lab, models, populations=_POPULATIONS, trials=trials, mutant=mutant)
    falling = _FACTORS if mutant == "efficient" else _FACTORS[::-1]
    crossings = []
    for base in bases:
        row = [results[base, factor] for factor in falling]
        # Where populations have died, the rest are paired up in order.
        own = [first_crossing(falling, ys) for ys in zip(*map(by_population, row), strict=False)]
        estimates = [relative(results[base, factor]) for factor in _FACTORS]
        crossings.append(
            _Crossing(base, crossing(falling, list(map(relative, row))), own, estimates)
        )
    return crossings


def _on_curve(mutant: Strain, bases: list[Model], trials: int) -> Callable[[Lab], Evidence]:
    def evidence(lab: Lab) -> Evidence:
        found = _crossings(lab, bases, mutant, trials)
        checks: list[Check | Watch] = []
        for each in found:
            checks.append(prediction(f"curve, {each.name}", each.by_population, 1, _MARGIN.size))
            checks.append(watch(each.name, each.by_population))
        rows = [points(each.name, _FACTORS, each.curve, "joined") for each in found]
        axes = Axis("Δ ÷ Δ on the curve"), Axis(RELATIVE, "log")
        return Evidence(
            comparisons=[near(f"crossing ÷ curve, {each.name}", each.place, 1) for each in found],
            checks=checks,
            finding=f"Well mixed, the {mutant} mutant's relative fixation crosses 1 at "
            f"{span(each.place for each in found)} times the Δ that the paper's curve predicts.",
            panels=[
                Curves("Across the curve", *axes, rows, 1, marks=[(1, "curve")]),
                _ratios(
                    "The crossing", "simulated ÷ predicted Δ", {c.name: c.place for c in found}
                ),
            ],
        )

    return evidence


def _ratios(title: str, label: str, ratios: dict[str, Estimate]) -> Curves:
    return by_name(title, Axis(label), list(ratios), {"": ratios.values()}, 1, _MARGIN.around(1))


def _limit(lab: Lab) -> Evidence:
    # Ten times the largest gain at a tenth of the slope: the same sizes, at a tenth of ν/a.
    bases = [model.replace(atp_max=20, atp_slope=0.05) for model in _SETTINGS[::2]]
    found = _crossings(lab, bases, "efficient", 4000)
    products = {
        c.name: c.place.scaled(curve_delta(c.model) * c.model.gamma * c.model.epsilon)
        for c in found
    }

    def product(delta: float, load: float) -> float:
        model = _MIXED.replace(
            delta=delta, death_rate=load * paper.growth_limit(_MIXED, "efficient")
        )
        return (paper.invasion_gamma(model) or math.nan) / paper.limit_gamma(model)

    deltas, loads = (0.02, 0.2, 1), log_grid(1e-4, 0.1, 19)
    lines = [curve(f"Δ = {d:g}", partial(product, d), loads) for d in deltas]
    return Evidence(
        comparisons=[
            *(near(f"simulated ΓΔε at the crossing, {n}", e, 1) for n, e in products.items()),
            *(
                near(f"the curve's ΓΔε at ν/a = 10⁻⁴, Δ = {d}", exact(product(d, 1e-4)), 1)
                for d in deltas
            ),
        ],
        checks=[identity(f"limit, Δ = {d}", product(d, 1e-12), 1, 1e-9) for d in deltas],
        finding="At ν/a_C = 0.005, the simulated crossing lies at ΓΔε = "
        f"{span(products.values(), 4)}.",
        panels=[
            _ratios("The simulated crossing", "ΓΔε", products),
            Curves("The curve and its limit", Axis("ν/a_C", "log"), Axis("ΓΔε"), lines, 1),
        ],
    )


def conflict_delta(model: Model) -> float:
    """The Δ at which r = 1, for the size that cells really reach."""
    from scipy.optimize import brentq

    def excess(delta: float) -> float:
        at = model.replace(delta=delta)
        return (paper.conflict_ratio(at, cohort_map.cohort_size(at)) or math.nan) - 1

    return float(brentq(excess, curve_delta(model) / 3, curve_delta(model) * 3))


def _social_conflict(lab: Lab) -> Evidence:
    found = _crossings(lab, _SETTINGS, "efficient", 4000)
    lines = {each.name: conflict_delta(each.model) / curve_delta(each.model) for each in found}
    ratios = {each.name: each.place.scaled(1 / lines[each.name]) for each in found}
    return Evidence(
        comparisons=[
            *(near(f"crossing ÷ line r = 1, {name}", e, 1) for name, e in ratios.items()),
            *(near(f"line r = 1 ÷ curve, {name}", exact(x), 1) for name, x in lines.items()),
        ],
        finding=f"The line r = 1 lies at {span(lines.values())} times the curve's Δ, and the "
        f"simulated crossing at {span(ratios.values())} times that line's.",
        panels=[_ratios("The crossing and the line r = 1", "simulated ÷ predicted Δ", ratios)],
    )


def _efficient_falls(lab: Lab) -> Evidence:
    models = {f"Δ = {delta}": _MIXED.replace(delta=delta) for delta in (0.1, 0.25, 0.5)}
    found = relatives(lab, models, 0.05, mutant="fast")
    return Evidence(
        comparisons=[above(f"fast mutant, {name}", e, 1) for name, e in found.items()],
        finding=f"A fast mutant fixes {span(found.values())} times as often as a neutral one.",
        panels=[
            by_name(
                "Fast mutants, Γ = 1.5",
                Axis(RELATIVE, "log"),
                list(models),
                {"": found.values()},
                1,
            )
        ],
    )


_CURVE = r"\Gamma = \frac{\nu/a_C}{1-(1-\nu/a_C)^{\Delta\varepsilon}}"

CURVE = Claim(
    id="invasion.curve",
    where="Section 3.2.1, Figure 2",
    says="Well mixed, an efficient mutant's relative fixation crosses 1 on the invasion curve.",
    formula=_CURVE,
    margin=_MARGIN,
    conditions=TEXT,
    evidence=_on_curve("efficient", _SETTINGS, 4000),
)
LIMIT = Claim(
    id="invasion.limit",
    where="Section 3.3",
    says="When ν/a is small, that curve becomes Γ = 1/(Δε).",
    formula=r"\Gamma \to \frac{1}{\Delta\varepsilon}",
    margin=_MARGIN,
    conditions=TEXT,
    evidence=_limit,
)
REVERSE = Claim(
    id="invasion.reverse",
    where="Section 3.2.2",
    says="A fast mutant invades efficient residents on the other side of the same curve.",
    formula=_CURVE,
    margin=_MARGIN,
    conditions=TEXT,
    evidence=_on_curve("fast", _SETTINGS[::2], 16_000),
)
SOCIAL_CONFLICT = Claim(
    id="invasion.social-conflict",
    where="Sections 2.3 and 3.3",
    says="The social-conflict line lies on that curve: well mixed, the efficient strain wins "
    "only where there is no dilemma.",
    formula=r"r = \Gamma\,\frac{1-e^{-\alpha_D S_D}}{1-e^{-\alpha_C S_C}} = 1",
    margin=_MARGIN,
    conditions=TEXT,
    evidence=_social_conflict,
)
EFFICIENT_FALLS = Claim(
    id="invasion.efficient-falls",
    where="Section 4",
    says="Well mixed, a population of efficient cells is easily invaded by fast ones.",
    margin=SIDE,
    conditions="Where there is a dilemma, under the text conventions.",
    evidence=_efficient_falls,
)
