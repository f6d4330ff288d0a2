"""Stability, as the simulated cells show it."""

import math
from dataclasses import replace

import numpy as np

from rateyield import Model
from rateyield.number_text import number
from rateyield.plotting.panels import Axis, Curves, Series
from rateyield.predictions import cohort_map, paper
from rateyield_validation.amado2016.charts import by_name, points
from rateyield_validation.amado2016.claims.common import listed, span
from rateyield_validation.amado2016.experiments import survival
from rateyield_validation.amado2016.measuring import structure
from rateyield_validation.harness.checks import Check, Watch, prediction, watch
from rateyield_validation.harness.claims import Claim, Correction, Evidence, Explanation
from rateyield_validation.harness.estimates import Estimate, mean, proportion
from rateyield_validation.harness.lab import Lab
from rateyield_validation.harness.margins import Absolute, Relative, Side
from rateyield_validation.harness.verdicts import Comparison, above, below, near

_STEPS, _FOUNDERS = 20_000, 300
# So much food that a population which can grow at all is too large to die by chance.
_AMPLE = Model(influx=600, delta=1, epsilon=1)
_MOST = Side(because="a setting persists if most of its populations do")
_THRESHOLD = cohort_map.persistence_threshold(_AMPLE) / _AMPLE.death_rate
_RATE_MARGIN = Relative(0.15, because="a recovery time within 15% supports the same argument")
_COURSE_MARGIN = Absolute(0.06, because="a rate that is 15% off moves the course by up to this")
_CELLS_ARE_CHEAPER = Explanation(
    why="A daughter needs only half of E_max to divide again. With unlimited food cells therefore "
    "double every 1/(2a) steps, and grow at 2·ln 2·a, not at a.",
    consequence="The grey region of the theory is somewhat too large, at the very edge of the "
    "figures. No conclusion rests on it.",
)


def _with_limits(model: Model, efficient: float, fast: float) -> Model:
    """The model in which a/ν has these values."""
    return model.replace(
        atp_max=efficient * model.death_rate * model.energy_max, gamma=fast / efficient
    )


def _survival(lab: Lab, models: list[Model], efficient: int) -> list[Estimate]:
    arguments = [
        {"model": model, "efficient": efficient, "fast": _FOUNDERS, "steps": _STEPS}
        for model in models
    ]
    batches = lab.batches(survival.strains_left, lab.size(24), arguments, 0.003)
    return [proportion(len(b) - b.count(0), len(b), "populations") for b in batches]


def _persists(label: str, alive: Estimate, predicted: bool) -> Comparison:
    return (above if predicted else below)(f"share alive, {label}", alive, 0.5)


def _extinction(lab: Lab) -> Evidence:
    limits = (0.5, 0.65, 0.8, 0.9, 1.1, 1.5)
    keys = [(base, a) for base in (_AMPLE.replace(well_mixed=True), _AMPLE) for a in limits]
    found = _survival(lab, [_with_limits(base, a, a) for base, a in keys], 0)
    rows = [
        (f"a/ν = {a}, {structure(base)}", e, a) for (base, a), e in zip(keys, found, strict=True)
    ]
    lived = [a for _, e, a in rows if e.value > 0.5]
    series = [points("well mixed", limits, found[:6]), points("in groups", limits, found[6:])]
    marks = [(_THRESHOLD, "corrected"), (1.0, "paper")]
    return Evidence(
        comparisons=[_persists(label, e, a > 1) for label, e, a in rows],
        corrected=[_persists(label, e, a > _THRESHOLD) for label, e, a in rows],
        finding=f"Cells persisted for {_STEPS:,} steps down to a/ν = {min(lived, default=math.nan)}"
        f". The paper's threshold is 1, and the corrected one {number(_THRESHOLD)}.",
        panels=[Curves("Persistence", Axis("a/ν"), Axis("share alive"), series, marks=marks)],
    )


def _double_extinction(lab: Lab) -> Evidence:
    pairs = ((0.5, 0.5), (0.65, 0.65), (0.9, 0.5), (0.5, 0.9), (1.5, 0.5), (0.5, 1.5))
    # The claim is about rare cells, so even greedy fast founders must leave food for the others.
    mixed = _AMPLE.replace(well_mixed=True, epsilon=10, influx=100 * _AMPLE.influx)
    found = _survival(lab, [_with_limits(mixed, *pair) for pair in pairs], _FOUNDERS)
    names = [f"a_C/ν = {efficient}, a_D/ν = {fast}" for efficient, fast in pairs]
    rows = list(zip(names, found, map(max, pairs), strict=True))
    unexpected = [f"({name})" for name, e, a in rows if a < 1 and e.value > 0.5]
    return Evidence(
        comparisons=[_persists(name, e, a > 1) for name, e, a in rows],
        corrected=[_persists(name, e, a > _THRESHOLD) for name, e, a in rows],
        finding=f"Settings that persisted for {_STEPS:,} steps though ν exceeds both limits: "
        f"{listed(unexpected)}.",
        panels=[by_name("Two strains, well mixed", Axis("share alive"), names, {"": found}, 0.5)],
    )


def _return_rate(lab: Lab) -> Evidence:
    settings = {
        "defaults, well mixed": (Model(well_mixed=True), 500),
        "ν = 0.025, well mixed": (Model(well_mixed=True, death_rate=0.025, influx=100), 500),
        "Γ = 0.15, well mixed": (Model(well_mixed=True, gamma=0.15, influx=250), 500),
        "defaults, in groups": (Model(), 100),
    }
    arguments = [{"model": m, "removed": 0.3, "rounds": rounds} for m, rounds in settings.values()]
    batches = lab.batches(survival.recovery, lab.size(32), arguments, 0.04)
    checks: list[Check | Watch] = []
    rates, series = {}, []
    lifetimes = np.arange(1, 9) / 4
    for colour, ((name, (model, _)), batch) in enumerate(
        zip(settings.items(), batches, strict=True)
    ):
        predicted = -math.log(paper.eigenvalue(model) or math.nan) / model.death_rate
        left = list(zip(*batch, strict=True))
        after = mean(left[3], "populations")
        value, low, high = (-math.log(x) / predicted for x in (after.value, after.high, after.low))
        rates[name] = replace(after, value=value, low=low, high=high)
        slack = 1 - math.exp(-_RATE_MARGIN.size * predicted)
        checks.append(prediction(f"eigenvalue, {name}", left[3], math.exp(-predicted), slack))
        checks.append(watch(name, left[3]))
        course = np.exp(-predicted * lifetimes)
        checks.append(prediction(f"course, {name}", batch, course, _COURSE_MARGIN, at=lifetimes))
        series.append(points(name, lifetimes, map(mean, left), colour=colour))
        times = [tenths / 10 for tenths in range(21)]
        fading = [math.exp(-predicted * time) for time in times]
        series.append(Series("", times, fading, style="line", colour=colour))
    axes = Axis("time, in cell lifetimes 1/ν"), Axis("part of the loss still missing")
    return Evidence(
        comparisons=[near(f"rate ÷ predicted, {name}", rate, 1) for name, rate in rates.items()],
        checks=checks,
        finding="After losing three cells in ten, populations recover over one cell lifetime at "
        f"{span(rates.values())} times the eigenvalue's rate.",
        panels=[Curves("Recovery (points) and the eigenvalue (lines)", *axes, series)],
    )


EXTINCTION = Claim(
    id="stability.extinction",
    where="Section 3.1.2",
    says="Extinction is stable exactly when the death rate ν exceeds the growth limit a_D.",
    formula=r"\lambda_0 = 1 - \nu + a_D, \quad a_D = A_D^{ATP}/E_{max}",
    margin=_MOST,
    correction=Correction(
        says="Cells persist down to a growth limit of about ν/(2·ln 2).",
        formula=r"a_D > -\frac{\ln(1-\nu)}{2\ln 2}",
        margin=_MOST,
    ),
    explanation=_CELLS_ARE_CHEAPER,
    evidence=_extinction,
)
RETURN_RATE = Claim(
    id="stability.return-rate",
    where="Section 3.1.2",
    says="The equilibrium is stable: a disturbance fades at the rate of its eigenvalue.",
    formula=r"\lambda = 1 + a_D(1-\nu/a_D)\ln(1-\nu/a_D)",
    margin=_RATE_MARGIN,
    evidence=_return_rate,
)
DOUBLE_EXTINCTION = Claim(
    id="stability.double-extinction",
    where="Supplement",
    says="The extinction of both strains is stable exactly when ν exceeds both a_C and a_D.",
    formula=r"\nu > \max(a_C, a_D)",
    margin=_MOST,
    correction=Correction(
        says="Both die out only when ν exceeds about 2·ln 2 times each growth limit.",
        formula=r"-\ln(1-\nu) > 2\ln 2\,\max(a_C, a_D)",
        margin=_MOST,
    ),
    explanation=_CELLS_ARE_CHEAPER,
    evidence=_double_extinction,
)
