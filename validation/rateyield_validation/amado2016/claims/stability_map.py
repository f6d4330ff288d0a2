"""Stability of the paper's two-strain map, which is a matter of calculation."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from itertools import product

import numpy as np
from numpy.typing import NDArray

from rateyield import Model
from rateyield.number_text import number
from rateyield.plotting.panels import Axis, Curves, Series
from rateyield.predictions import paper
from rateyield_validation.amado2016.charts import curve, log_grid
from rateyield_validation.amado2016.claims.common import SIDE, span
from rateyield_validation.amado2016.claims.equilibrium import DELTAS, GAMMAS
from rateyield_validation.amado2016.claims.stability import with_limits
from rateyield_validation.harness.checks import identity
from rateyield_validation.harness.claims import Claim, Evidence
from rateyield_validation.harness.estimates import exact
from rateyield_validation.harness.lab import Lab
from rateyield_validation.harness.margins import Absolute
from rateyield_validation.harness.verdicts import Comparison, FalseCase, above, below, near

_ROUNDING = Absolute(1e-7, because="that is the error of a numerical derivative")
_LIMITS, _RARE = (0.1, 0.5, 0.8, 0.99, 1.01, 1.25, 2), 1e-9
_MODELS = {
    "defaults": Model(),
    "Γ = 0.2, Δ = 0.3": Model(gamma=0.2, delta=0.3),
    "Γ = 2.5, ε = 2": Model(gamma=2.5, epsilon=2),
}


def _derivative(model: Model, fast: float, efficient: float) -> NDArray[np.float64]:
    """Of the map itself, by central differences."""
    point, step = np.array([fast, efficient]), 1e-5 * (fast + efficient)
    columns = [
        np.subtract(
            paper.two_strain_map(model, *(point + shift)),
            paper.two_strain_map(model, *(point - shift)),
        )
        for shift in step * np.eye(2)
    ]
    derivative: NDArray[np.float64] = np.column_stack(columns) / (2 * step)
    return derivative


def _extinction(strains: int) -> Callable[[Lab], Evidence]:
    def evidence(lab: Lab) -> Evidence:
        growth = {}
        for nu, limits in product((0.001, 0.01, 0.3), product(_LIMITS, repeat=strains)):
            model = with_limits(Model(death_rate=nu), limits[0], limits[-1])
            after = paper.two_strain_map(model, _RARE, _RARE * (strains - 1))
            growth[nu, limits] = (max(after) / _RARE - 1) / nu

        def stable_below(threshold: float) -> list[Comparison]:
            dying = [g for (_, limits), g in growth.items() if max(limits) < threshold]
            living = [g for (_, limits), g in growth.items() if max(limits) > threshold]
            return [
                below("largest growth ÷ ν below the threshold", exact(max(dying)), 0),
                above("least growth ÷ ν above it", exact(min(living)), 0),
            ]

        largest = [max(limits) for _, limits in growth]
        gap = max(abs(1 + g - a) for g, a in zip(growth.values(), largest, strict=True))
        axes = Axis("a/ν" if strains == 1 else "the larger a/ν"), Axis("growth when rare ÷ ν")
        agree = sum((g < 0) == (a < 1) for g, a in zip(growth.values(), largest, strict=True))
        return Evidence(
            comparisons=stable_below(1),
            false_case=FalseCase("the threshold is put 5% lower", stable_below(0.95)),
            checks=[identity("growth when rare", 1 + gap, 1, 1e-9)],
            answer=f"the paper's map behaves so in {agree} of {len(growth)} settings.",
            finding="Simulated cells have another threshold: see stability.cell-threshold.",
            panels=[Curves("The map near 0", *axes, [Series("", largest, [*growth.values()])], 0)],
        )

    return evidence


def _jacobian(lab: Lab) -> Evidence:
    comparisons, checks = [], []
    for name, model in _MODELS.items():
        found = _derivative(model, paper.equilibrium_size(model), 0)
        stated = np.array(paper.resident_jacobian(model))
        for entry, value, claimed in zip(
            ("₁₁", "₁₂", "₂₁", "₂₂"), found.flat, stated.flat, strict=True
        ):
            comparisons.append(near(f"J{entry}, {name}", exact(value), claimed))
            checks.append(identity(f"J{entry}, {name}", value, claimed, 1e-5))
        checks.append(identity(f"λ, {name}", paper.eigenvalue(model) or 0, found[0, 0], 1e-7))
        on_curve = model.replace(gamma=paper.invasion_gamma(model))
        invasion = _derivative(on_curve, paper.equilibrium_size(on_curve), 0)[1, 1]
        checks.append(identity(f"J₂₂ on the invasion curve, {name}", invasion, 1, 1e-7))
    deltas = log_grid(0.02, 1, 13)
    models = [Model(delta=delta) for delta in deltas]
    series = [
        Series(
            "derivative of the map",
            deltas,
            [_derivative(m, paper.equilibrium_size(m), 0)[1, 1] for m in models],
        ),
        Series(
            "as stated",
            deltas,
            [np.array(paper.resident_jacobian(m))[1, 1] for m in models],
            style="line",
        ),
    ]
    plane = [Model(gamma=gamma, delta=delta) for gamma in GAMMAS for delta in DELTAS]
    gaps = [
        _derivative(m, paper.equilibrium_size(m), 0) - np.array(paper.resident_jacobian(m))
        for m in plane
    ]
    comparisons.append(near("largest error over Γ and Δ", exact(np.abs(gaps).max()), 0))
    usual = Model()
    limit = paper.growth_limit(usual, "efficient")
    slack = (1 - usual.death_rate / limit) ** (1 / (usual.delta * usual.epsilon))
    last = exact(_derivative(usual, paper.equilibrium_size(usual), 0)[1, 1])
    error = max(abs(c.estimate.value - c.predicted) for c in comparisons)
    return Evidence(
        comparisons=comparisons,
        checks=checks,
        false_case=FalseCase(
            "the bare a is read as a_C",
            [near("J₂₂, defaults", last, 1 - usual.death_rate + limit * (1 - slack))],
        ),
        answer="the stated entries differ from the map's derivative by at most "
        f"{number(error, 1)}.",
        panels=[Curves("The invasion eigenvalue", Axis("Δ", "log"), Axis("J₂₂"), series, 1)],
    )


def _drift(model: Model, states: Sequence[paper.Pair]) -> float:
    return float(
        max(np.abs(np.divide(paper.two_strain_map(model, *s), s) - 1).max() for s in states)
    )


def _coexistence_line(lab: Lab) -> Evidence:
    comparisons, checks, series, seconds = [], [], [], []
    parts = [tenths / 10 for tenths in range(1, 10)]
    bases = {f"Γ = {gamma:g}": Model(gamma=gamma) for gamma in GAMMAS}
    for name, base in (bases | {"Γ = 2.5, ε = 2": Model(gamma=2.5, epsilon=2)}).items():
        line = paper.coexistence_delta(base) or math.nan
        model = base.replace(delta=line)
        fast, efficient = (paper.equilibrium_size(model, s) for s in ("fast", "efficient"))
        states = [(part * fast, (1 - part) * efficient) for part in parts]
        drift = _drift(model, states)
        values = np.sort([np.linalg.eigvals(_derivative(model, *s)).real for s in states])
        furthest = values[np.abs(values[:, 1] - 1).argmax(), 1]
        # Off the line, wherever the fast strain is at rest the efficient one is not.
        inside, outside = (
            paper.invasion_rate(base.replace(delta=line * f)) or 0 for f in (0.99, 1.01)
        )
        comparisons += [
            near(f"largest change in a step on the line, {name}", exact(drift), 0),
            near(f"first eigenvalue, {name}", exact(furthest), 1),
            below(f"largest second eigenvalue, {name}", exact(values[:, 0].max()), 1),
            above(f"least second eigenvalue, {name}", exact(values[:, 0].min()), 0.95),
            above(f"C's growth 1% inside the line, {name}", exact(inside), 0),
            below(f"C's growth 1% outside the line, {name}", exact(outside), 0),
        ]
        checks.append(identity(f"at rest, {name}", 1 + drift, 1, 1e-12))
        checks.append(identity(f"first eigenvalue, {name}", furthest, 1, 1e-7))
        series.append(Series(name, parts, list(values[:, 0]), style="joined"))
        seconds += list(values[:, 0])
    axes = Axis("the fast strain's part of the food"), Axis("second eigenvalue")
    return Evidence(
        comparisons=comparisons,
        checks=checks,
        false_case=FalseCase(
            "Δ is 1% off the line",
            [
                near(
                    "largest change in a step",
                    exact(_drift(base.replace(delta=1.01 * line), states)),
                    0,
                )
            ],
        ),
        answer=f"along the line the second eigenvalue runs from {span(seconds, 4)}.",
        panels=[Curves("Along the coexistence line", *axes, series, 1)],
    )


def _eigenvalue_range(lab: Lab) -> Evidence:
    def eigenvalue(death_rate: float, limit: float) -> float:
        model = Model(death_rate=death_rate, gamma=1, atp_max=10 * limit * death_rate)
        return float(_derivative(model, paper.equilibrium_size(model), 0)[0, 0])

    limits = log_grid(1.05, 1e4, 25)
    series = [curve(f"ν = {nu}", partial(eigenvalue, nu), limits) for nu in (0.01, 0.3, 0.99)]
    values = [y for line in series for y in line.y if y is not None]
    return Evidence(
        comparisons=[
            above("least J₁₁", exact(min(values)), 0),
            below("largest J₁₁", exact(max(values)), 1),
        ],
        false_case=FalseCase(
            "the eigenvalue is taken at the other equilibrium, that of no cells",
            [below("J₁₁, defaults", exact(paper.extinction_eigenvalue(Model())), 1)],
        ),
        checks=[identity("J₁₁, ν = 0.3", eigenvalue(0.3, 2), 1 + 0.3 * math.log(0.5), 1e-7)],
        answer=f"for ν up to 0.99 and a/ν up to 10,000, it runs from {span(values, 4)}.",
        panels=[Curves("The residents' eigenvalue", Axis("a/ν", "log"), Axis("J₁₁"), series)],
    )


_NEAR_ZERO = "ν from 0.001 to 0.3, and growth limits from a tenth of ν to twice ν."

EXTINCTION = Claim(
    id="stability.extinction",
    weight="algebra",
    where="Section 3.1.2",
    says="In the paper's map, extinction is stable exactly when the death rate ν exceeds the "
    "growth limit a_D.",
    formula=r"\lambda_0 = 1 - \nu + a_D, \quad a_D = A_D^{ATP}/E_{max}",
    margin=SIDE,
    our_settings=_NEAR_ZERO,
    evidence=_extinction(1),
)
DOUBLE_EXTINCTION = Claim(
    id="stability.double-extinction",
    weight="algebra",
    where="Supplement",
    says="In the paper's map, the extinction of both strains is stable exactly when ν exceeds "
    "both a_C and a_D.",
    formula=r"\nu > \max(a_C, a_D)",
    margin=SIDE,
    our_settings=_NEAR_ZERO,
    evidence=_extinction(2),
)
JACOBIAN = Claim(
    id="stability.jacobian",
    weight="algebra",
    our_settings="Γ from 0.1 to 15, and Δ from 0.01 to 1.",
    where="Supplement",
    says="Among fast residents, the map's Jacobian is triangular and has the stated entries.",
    formula=r"J_{22} = 1 - \nu + a_C\left(1 - (1-\nu/a_D)^{1/(\Delta\varepsilon)}\right)",
    margin=_ROUNDING,
    conditions="With the bare a of the printed J₂₂ read as a_D.",
    evidence=_jacobian,
)
COEXISTENCE_LINE = Claim(
    id="stability.coexistence-line",
    weight="algebra",
    our_settings="Γ from 0.1 to 15. We read 'slightly' below 1 as above 0.95.",
    where="Supplement",
    says="Equilibria with both strains exist only on one line, where one eigenvalue is 1 and the "
    "other just below.",
    formula=r"\Delta = \frac{\ln(1-\nu/a_D)}{\varepsilon\,\ln(1-\nu/a_C)}",
    margin=_ROUNDING,
    evidence=_coexistence_line,
)
EIGENVALUE_RANGE = Claim(
    id="stability.eigenvalue-range",
    weight="algebra",
    our_settings="ν from 0.01 to 0.99, and a/ν from 1.05 to 10,000.",
    where="Section 3.1.2, supplement",
    says="Wherever the equilibrium exists, its eigenvalue lies between 0 and 1.",
    formula=r"0 < J_{11} < 1",
    margin=SIDE,
    evidence=_eigenvalue_range,
)
