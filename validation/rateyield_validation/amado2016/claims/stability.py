"""Stability, as the simulated cells show it."""

import math
from dataclasses import replace

import numpy as np

from rateyield import Model
from rateyield.number_text import number
from rateyield.plotting.panels import Axis, Curves, Series
from rateyield.predictions import cohort_map, paper
from rateyield_validation.amado2016.charts import points
from rateyield_validation.amado2016.claims.common import BOTH, span
from rateyield_validation.amado2016.experiments import survival
from rateyield_validation.amado2016.measuring import varied_model
from rateyield_validation.harness.checks import Check, Watch, prediction, watch
from rateyield_validation.harness.claims import Claim, Evidence
from rateyield_validation.harness.estimates import Estimate, mean, proportion
from rateyield_validation.harness.lab import Lab
from rateyield_validation.harness.margins import Absolute, Relative, Side
from rateyield_validation.harness.verdicts import Comparison, FalseCase, above, at, below, near

_STEPS, _FOUNDERS = 20_000, 300
# So much food that a population which can grow at all is too large to die by chance.
_AMPLE = Model(influx=600, delta=1, epsilon=1)
_MOST = Side(because="a setting persists if most of its populations do")
_THRESHOLD = cohort_map.persistence_threshold(_AMPLE) / _AMPLE.death_rate
_RATE_MARGIN = Relative(0.15, because="a recovery time within 15% supports the same argument")
_COURSE_MARGIN = Absolute(0.06, because="a rate that is 15% off moves the course by up to this")


def with_limits(model: Model, efficient: float, fast: float) -> Model:
    """The model in which a/ν has these values."""
    return model.replace(
        atp_max=efficient * model.death_rate * model.energy_max, gamma=fast / efficient
    )


def _survival(lab: Lab, models: list[Model], efficient: int) -> list[Estimate]:
    arguments = [
        {
            "model": varied_model(lab, model),
            "efficient": efficient,
            "fast": _FOUNDERS,
            "steps": _STEPS,
        }
        for model in models
    ]
    batches = lab.batches(survival.strains_left, lab.size(24), arguments, 0.003)
    return [proportion(len(b) - b.count(0), len(b), "populations") for b in batches]


def _cell_threshold(lab: Lab) -> Evidence:
    limits, mixed = (0.5, 0.65, 0.8, 0.9, 1.1, 1.5), _AMPLE.replace(well_mixed=True)
    # The claim is about rare cells, so even greedy fast founders must leave food for the others.
    both = mixed.replace(epsilon=10, influx=100 * _AMPLE.influx)
    rows = {
        "fast, well mixed": _survival(lab, [with_limits(mixed, a, a) for a in limits], 0),
        "fast, in groups": _survival(lab, [with_limits(_AMPLE, a, a) for a in limits], 0),
        "both, a_D = ν/2": _survival(lab, [with_limits(both, a, 0.5) for a in limits], _FOUNDERS),
        "both, a_C = ν/2": _survival(lab, [with_limits(both, 0.5, a) for a in limits], _FOUNDERS),
    }
    found = [(name, a, e) for name, row in rows.items() for a, e in zip(limits, row, strict=True)]

    def persists_above(threshold: float) -> list[Comparison]:
        return [
            comparison
            for name, a, alive in found
            for comparison in at(
                {"a/ν": a, "cells": name},
                (above if a > threshold else below)("share alive", alive, 0.5),
            )
        ]

    least = min((a for _, a, alive in found if alive.value > 0.5), default=math.nan)
    dying = {"model": with_limits(mixed, 0.65, 0.65), "steps": _STEPS}
    series = [points(name, limits, row) for name, row in rows.items()]
    marks = [(_THRESHOLD, "cells"), (1.0, "the paper's map")]
    return Evidence(
        comparisons=persists_above(_THRESHOLD),
        false_case=FalseCase("the threshold is put at the map's a = ν", persists_above(1)),
        checks=[
            watch(
                "log of the lifetime, a/ν = 0.65",
                np.log(lab.batches(survival.lifetime, lab.size(200), [dying], 0.001)[0]),
            )
        ],
        answer=f"cells persisted down to a/ν = {least}, where the paper's map needs more than 1.",
        finding="A daughter needs only half of E_max to divide again. With unlimited food cells "
        "therefore grow at 2·ln 2·a, not at a, which puts their threshold at a/ν = "
        f"{number(_THRESHOLD)}. None of the paper's conclusions rests on this.",
        panels=[Curves("Persistence", Axis("a/ν"), Axis("share alive"), series, marks=marks)],
    )


def _return_rate(lab: Lab) -> Evidence:
    settings = {
        "defaults, well mixed": (Model(well_mixed=True), 250),
        "ν = 0.025, well mixed": (Model(well_mixed=True, death_rate=0.025, influx=100), 250),
        "Γ = 0.15, well mixed": (Model(well_mixed=True, gamma=0.15, influx=250), 250),
        "defaults, in groups": (Model(), 50),
    }
    arguments = [
        {"model": varied_model(lab, m), "removed": 0.3, "rounds": rounds}
        for m, rounds in settings.values()
    ]
    batches = lab.batches(survival.recovery, lab.size(32), arguments, 0.04)
    checks: list[Check | Watch] = []
    rates, series = {}, []
    lifetimes = np.arange(1, 9) / 4
    when = {"cell lifetimes": lifetimes}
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
        checks.append(prediction(f"course, {name}", batch, course, _COURSE_MARGIN, at=when))
        series.append(points(name, lifetimes, map(mean, left), colour=colour))
        times = [tenths / 10 for tenths in range(21)]
        fading = [math.exp(-predicted * time) for time in times]
        series.append(Series("", times, fading, style="line", colour=colour))
    usual, faster = (-math.log(paper.eigenvalue(Model(death_rate=nu)) or 0) for nu in (0.01, 0.015))
    axes = Axis("time, in cell lifetimes 1/ν"), Axis("part of the loss still missing")
    return Evidence(
        comparisons=[
            comparison
            for name, rate in rates.items()
            for comparison in at({"setting": name}, near("rate ÷ predicted", rate, 1))
        ],
        false_case=FalseCase(
            "the recovery at the defaults is held to the eigenvalue for ν = 0.015",
            [near("rate ÷ predicted", rates["defaults, well mixed"].scaled(usual / faster), 1)],
        ),
        checks=checks,
        answer="after losing three cells in ten, populations recover over one cell lifetime at "
        f"{span(rates.values())} times the eigenvalue's rate.",
        panels=[Curves("Recovery (points) and the eigenvalue (lines)", *axes, series)],
    )


CELL_THRESHOLD = Claim(
    id="stability.cell-threshold",
    weight="remark",
    where="Ours, after section 3.1.2",
    says="Simulated cells persist down to a growth limit of about ν/(2·ln 2), which is below the "
    "threshold of the paper's map.",
    formula=r"\max(a_C, a_D) > -\frac{\ln(1-\nu)}{2\ln 2}",
    margin=_MOST,
    our_settings=f"S = {_AMPLE.influx:g} for one strain and {100 * _AMPLE.influx:,.0f} for two, "
    f"far above the paper's 25, so that chance does not kill them. {_FOUNDERS} founders of a "
    f"strain are followed for {_STEPS:,} steps.",
    variants=BOTH,
    evidence=_cell_threshold,
)
RETURN_RATE = Claim(
    id="stability.return-rate",
    weight="remark",
    our_settings="The paper says this of its map. Asking it of simulated cells is our idea, as are "
    "the four settings and the disturbance.",
    variants=BOTH,
    where="Section 3.1.2",
    says="The equilibrium is stable: a disturbance fades at the rate of its eigenvalue.",
    formula=r"\lambda = 1 + a_D(1-\nu/a_D)\ln(1-\nu/a_D)",
    margin=_RATE_MARGIN,
    evidence=_return_rate,
)
