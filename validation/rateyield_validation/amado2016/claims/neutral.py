"""A neutral mutant fixes with probability 1/N, on which the paper's yardstick rests."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rateyield import Model
from rateyield.predictions.cohort_map import cohort_size
from rateyield_validation.amado2016.charts import FIXATION, by_name
from rateyield_validation.amado2016.claims.common import simulated, span
from rateyield_validation.amado2016.experiments.neutral_trials import trials_by_state
from rateyield_validation.amado2016.measuring import structure, varied_model
from rateyield_validation.harness.checks import Check, poisson_binomial_law
from rateyield_validation.harness.claims import Claim, Evidence
from rateyield_validation.harness.estimates import Estimate, proportion
from rateyield_validation.harness.lab import Lab
from rateyield_validation.harness.margins import Relative
from rateyield_validation.harness.verdicts import Comparison, FalseCase, at, near, place_name

_MARGIN = Relative(0.10, because="the smallest effect that the paper discusses is far larger")
_NEUTRAL = Model(gamma=1, delta=1, epsilon=1, influx=3)
# As many cells with shorter lives: drift through large groups takes tens of thousands of steps.
_BRISK = _NEUTRAL.replace(death_rate=0.05, influx=15)
# At 1/N this many fix, which leaves a true claim open about once in a hundred times.
_FIXATIONS, _POPULATIONS, _STATES = 2700, 27, 100
_IN_THE_GATE = 6  # populations


def _measured(lab: Lab, models: Sequence[Model], populations: int) -> list[tuple[Check, Estimate]]:
    """For each model, the exact test of 1/N, and fixation as a multiple of that."""
    each = _FIXATIONS / (_POPULATIONS * _STATES)
    arguments = [
        {"model": varied_model(lab, m), "states": _STATES, "trials": round(each * cohort_size(m))}
        for m in models
    ]
    found = []
    for model, batch in zip(
        models, lab.batches(trials_by_state, populations, arguments, 0.2), strict=True
    ):
        name = f"S = {model.influx:g}, ν = {model.death_rate:g}, {structure(model)}"
        name += f", m = {model.migration:g}" if model.migration else ""
        rows = np.array([row for population in batch for row in population])
        _, trials, fixed, undecided = map(int, rows.sum(axis=0))
        chances = Counter[float]()
        for cells, count, *_ in rows.tolist():
            chances[1 / cells] += count
        check = poisson_binomial_law(name, fixed, chances)
        # Unequal chances only narrow the count's distribution, so this interval holds.
        estimate = replace(
            proportion(fixed, trials),
            high=proportion(fixed + undecided, trials).high,
            flagged=undecided > 0.01 * fixed,
        )
        found.append((check, estimate.scaled(1 / check.expected)))
    return found


def _claim(name: str, where: str, says: str, *models: Model) -> Claim:
    def test(lab: Lab, chosen: Sequence[Model], populations: int) -> list[Comparison]:
        found = _measured(lab, chosen, populations)
        return [c for check, e in found for c in at({"": check.name}, near("fixation × N", e, 1))]

    def evidence(lab: Lab) -> Evidence:
        comparisons = test(lab, models, _IN_THE_GATE if lab.small else lab.size(_POPULATIONS))
        estimates = [each.estimate for each in comparisons]
        names = [place_name(each.place) for each in comparisons]
        return Evidence(
            comparisons=comparisons,
            false_case=FalseCase(
                "for a mutant that is not neutral, at Δ = 0.8",
                test(lab, [models[0].replace(delta=0.8)], 2),
            ),
            answer=f"in {sum(e.count for e in estimates):,} trials, neutral mutants took over "
            f"{span(estimates)} times as often as 1/N predicts",
            panels=[
                by_name("Neutral mutants", FIXATION, names, {"": estimates}, 1, _MARGIN.around(1))
            ],
        )

    return simulated(
        id=f"neutral.{name}",
        where=where,
        says=f"{says}, a neutral mutant fixes with probability 1/N.",
        formula=r"P_{fix} = 1/N_{st}",
        margin=_MARGIN,
        weight="algebra",
        our_settings="We use small populations, in which neutral trials are affordable.",
        evidence=evidence,
        watched=lambda lab: [check for check, _ in _measured(lab, models, _IN_THE_GATE)],
    )


WELL_MIXED = _claim(
    "well-mixed",
    "Section 2.2.1",
    "Well mixed",
    _NEUTRAL.replace(well_mixed=True),
    _BRISK.replace(influx=30, well_mixed=True),
)
STRUCTURED = _claim(
    "structured",
    "Section 2.2.1",
    "In groups",
    _BRISK,
    _BRISK.replace(group_max=5),
    _NEUTRAL.replace(group_max=3),
)
MIGRATION = _claim(
    "migration",
    "Implied by section 3.4",
    "With migration",
    _BRISK.replace(migration=0.005),
    _BRISK.replace(migration=0.05, group_max=5),
)
