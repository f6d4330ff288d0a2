"""A neutral mutant fixes with probability 1/N, on which the paper's yardstick rests."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from rateyield import Model
from rateyield.plotting.panels import Axis
from rateyield.predictions.cohort_map import cohort_size
from rateyield_validation.amado2016.charts import RELATIVE, by_name
from rateyield_validation.amado2016.claims.common import TEXT, span
from rateyield_validation.amado2016.experiments.neutral_trials import trials_by_state
from rateyield_validation.amado2016.measuring import structure, varied_model
from rateyield_validation.harness.checks import poisson_binomial_law
from rateyield_validation.harness.claims import Claim, Evidence
from rateyield_validation.harness.estimates import proportion
from rateyield_validation.harness.lab import Lab
from rateyield_validation.harness.margins import Relative
from rateyield_validation.harness.verdicts import near

_MARGIN = Relative(0.10, because="the smallest effect that the paper discusses is far larger")
_NEUTRAL = Model(gamma=1, delta=1, epsilon=1, influx=3)
# As many cells with shorter lives: drift through large groups takes tens of thousands of steps.
_BRISK = _NEUTRAL.replace(death_rate=0.05, influx=15)
# At 1/N this many fix, which leaves a true claim open about once in a hundred times.
_FIXATIONS, _POPULATIONS, _STATES = 2700, 27, 100


def neutral_trials(*models: Model) -> Callable[[Lab], Evidence]:
    def evidence(lab: Lab) -> Evidence:
        each = _FIXATIONS / (_POPULATIONS * _STATES)
        arguments = [
            {
                "model": varied_model(lab, m),
                "states": _STATES,
                "trials": round(each * cohort_size(m)),
            }
            for m in models
        ]
        batches = lab.batches(trials_by_state, lab.size(_POPULATIONS), arguments, 0.2)
        estimates, checks, total = {}, [], 0
        for model, batch in zip(models, batches, strict=True):
            name = f"S = {model.influx:g}, ν = {model.death_rate:g}, {structure(model)}"
            name += f", m = {model.migration:g}" if model.migration else ""
            rows = np.array([row for population in batch for row in population])
            _, trials, fixed, undecided = map(int, rows.sum(axis=0))
            chances = Counter[float]()
            for cells, count, *_ in rows.tolist():
                chances[1 / cells] += count
            checks.append(poisson_binomial_law(name, fixed, chances))
            # Unequal chances only narrow the count's distribution, so this interval holds.
            estimate = replace(
                proportion(fixed, trials),
                high=proportion(fixed + undecided, trials).high,
                flagged=undecided > 0.01 * fixed,
            )
            estimates[name], total = estimate.scaled(1 / checks[-1].expected), total + trials
        series = {"": estimates.values()}
        return Evidence(
            comparisons=[near(f"fixation ÷ (1/N), {n}", e, 1) for n, e in estimates.items()],
            checks=checks,
            finding=f"In {total:,} trials, neutral mutants fixed {span(estimates.values())} times "
            "as often as 1/N predicts.",
            panels=[
                by_name(
                    "Neutral mutants", Axis(RELATIVE), list(estimates), series, 1, _MARGIN.around(1)
                )
            ],
        )

    return evidence


_FORMULA = r"P_{fix} = 1/N_{st}"

WELL_MIXED = Claim(
    id="neutral.well-mixed",
    where="Section 2.2.1",
    says="Well mixed, a neutral mutant fixes with probability 1/N.",
    formula=_FORMULA,
    margin=_MARGIN,
    conditions=TEXT,
    evidence=neutral_trials(
        _NEUTRAL.replace(well_mixed=True), _BRISK.replace(influx=30, well_mixed=True)
    ),
)
STRUCTURED = Claim(
    id="neutral.structured",
    where="Section 2.2.1",
    says="In groups, a neutral mutant fixes with probability 1/N.",
    formula=_FORMULA,
    margin=_MARGIN,
    conditions=TEXT,
    evidence=neutral_trials(_BRISK, _BRISK.replace(group_max=5), _NEUTRAL.replace(group_max=3)),
)
MIGRATION = Claim(
    id="neutral.migration",
    where="Implied by section 3.4",
    says="With migration, a neutral mutant fixes with probability 1/N.",
    formula=_FORMULA,
    margin=_MARGIN,
    conditions=TEXT,
    evidence=neutral_trials(
        _BRISK.replace(migration=0.005), _BRISK.replace(migration=0.05, group_max=5)
    ),
)
