"""The theory that is solved numerically: against simulation, and against its recorded values."""

from typing import Any

from rateyield import Model
from rateyield.model import Strain
from rateyield.predictions.cohort_map import cohort_size
from rateyield_validation.amado2016.experiments.predictions import (
    branching_boundary,
    branching_prediction,
)
from rateyield_validation.amado2016.measuring import by_population, fixations
from rateyield_validation.harness.checks import identity, prediction
from rateyield_validation.harness.claims import CodeCheck, Evidence
from rateyield_validation.harness.lab import Lab

_FIGURE_4 = Model(gamma=2.5, delta=0.25, epsilon=5)
_MIXED = Model(influx=200, delta=0.04, well_mixed=True)
_SETTINGS: dict[str, tuple[Model, Strain]] = {
    "well mixed": (_MIXED, "efficient"),
    "well mixed, figure": (_MIXED.replace(conventions="figure"), "efficient"),
    "well mixed, fast mutant": (_MIXED.replace(influx=25, delta=0.15), "fast"),
    "P_max = 2": (_FIGURE_4.replace(group_max=2), "efficient"),
    "P_max = 5, figure": (_FIGURE_4.replace(group_max=5, conventions="figure"), "efficient"),
    "P_max = 6, fast mutant": (Model(delta=1, group_max=6), "fast"),
    "P_max = 6, costly splits": (
        _FIGURE_4.replace(group_max=6, daughter_share=0.4, split_share=0.8),
        "efficient",
    ),
    "P_max = 10": (_FIGURE_4, "efficient"),
    "P_max = 13, published": (
        _FIGURE_4.replace(group_max=13, conventions="published"),
        "efficient",
    ),
}
_SOLVED_ONLY: dict[str, tuple[Model, Strain]] = {
    "P_max = 17": (_FIGURE_4.replace(group_max=17), "efficient"),
    "ν = 0.0002": (_FIGURE_4.replace(group_max=4, death_rate=2e-4), "efficient"),
    "ν = 0.1": (_FIGURE_4.replace(group_max=4, death_rate=0.1, influx=300), "efficient"),
    "near the boundary": (_FIGURE_4.replace(group_max=4, delta=0.39), "efficient"),
    "beyond the boundary": (_FIGURE_4.replace(group_max=4, delta=0.5), "efficient"),
    "well mixed, beyond the boundary": (Model(well_mixed=True), "efficient"),
    "few cells": (_FIGURE_4.replace(group_max=4, influx=8), "efficient"),
}
_FIELDS = ("relative", "establishment", "size", "groups", "away_from_boundary")

# Simulation vouches for the solver only within the theory's own error, so smaller changes are found
# by what it gave before. A change that is meant to move these values must write them anew.
_PREDICTED: dict[str, tuple[float, ...]] = {
    "well mixed": (95.2, 0.57685, 169.23, 1, 1, 1),
    "well mixed, figure": (52.628, 0.31131, 169.23, 1, 1, 1),
    "well mixed, fast mutant": (252.76, 0.7352, 350.29, 1, 1, 1),
    "P_max = 2": (116.12, 0.54474, 213.17, 213.17, 1, 1),
    "P_max = 5, figure": (39.52, 0.17995, 219.61, 89.325, 1, 1),
    "P_max = 6, fast mutant": (241.71, 0.69703, 346.78, 141.15, 1, 1),
    "P_max = 6, costly splits": (37.867, 0.21165, 178.91, 72.805, 1, 1),
    "P_max = 10": (14.325, 0.064876, 220.8, 57.853, 1, 1),
    "P_max = 13, published": (4.3951, 0.019874, 221.15, 43.289, 1, 1),
    "P_max = 17": (0.91556, 0.0041378, 221.27, 34.739, 1, 1),
    "ν = 0.0002": (4095.7, 0.37038, 11058, 6561.1, 1, 1),
    "ν = 0.1": (52.293, 0.239, 218.8, 134.99, 1, 1),
    "near the boundary": (5.9992, 0.017679, 339.33, 202.04, 1, 1),
    "beyond the boundary": (0, 0, 435.04, 259.03, 0, 0),
    "well mixed, beyond the boundary": (0, 0, 264.42, 1, 0, 0),
    "few cells": (25.242, 0.36263, 69.606, 41.444, 1, 0),
}
_BOUNDARIES = {
    Model(well_mixed=True): 0.06617,
    Model(gamma=0.1, well_mixed=True): 1.2303,
    Model(gamma=0.25, group_max=2): 4.2437,
    Model(): 0.66172,
}
_COHORT_SIZES = {
    Model(): 264.39,
    Model(gamma=0.04): 2.5556,
    Model(death_rate=1e-5): 270370,
    Model(death_rate=0.2, daughter_share=0.4): 5.3124,
    Model(gamma=0.03): 0,
}
_TOLERANCE = 0.003  # well above what rounding on another processor could change


def _solve(lab: Lab, settings: dict[str, tuple[Model, Strain]]) -> dict[str, dict[str, Any]]:
    arguments = [{"model": model, "mutant": mutant} for model, mutant in settings.values()]
    batches = lab.batches(branching_prediction, 1, arguments, 0.2)
    return {name: batch[0] for name, batch in zip(settings, batches, strict=True)}


def _recorded(lab: Lab) -> Evidence:
    checks = [
        identity(f"cohort map, case {case}", cohort_size(model), size, _TOLERANCE)
        for case, (model, size) in enumerate(_COHORT_SIZES.items(), 1)
    ]
    found = lab.batches(branching_boundary, 1, [{"model": model} for model in _BOUNDARIES], 0.1)
    checks += [
        identity(f"boundary, case {case}", delta or 0, recorded, _TOLERANCE)
        for case, ((delta,), recorded) in enumerate(
            zip(found, _BOUNDARIES.values(), strict=True), 1
        )
    ]
    for name, solved in _solve(lab, _SETTINGS | _SOLVED_ONLY).items():
        values = [*(solved[field] or 0 for field in _FIELDS), solved["reason"] is None]
        checks += [
            identity(f"{name}: {field}", value, recorded, _TOLERANCE)
            for field, value, recorded in zip(
                (*_FIELDS, "trusted"), values, _PREDICTED[name], strict=True
            )
        ]
    return Evidence(checks=checks)


def _simulated(lab: Lab) -> Evidence:
    # The theory is the limit of many groups.
    large = {n: (m.replace(influx=4 * m.influx), mutant) for n, (m, mutant) in _SETTINGS.items()}
    checks = []
    for name, solved in _solve(lab, large).items():
        models, mutant = {name: large[name][0]}, large[name][1]
        result = fixations(lab, models, method="guided", mutant=mutant, populations=64, trials=960)
        units = by_population(result[name])
        checks.append(prediction(name, units, solved["relative"], 0.02))
    return Evidence(checks=checks)


SOLVED = CodeCheck(
    id="recorded.theory",
    says="The cohort map and the branching theory give the values that they gave before.",
    evidence=_recorded,
)
BRANCHING = CodeCheck(
    id="theory.branching",
    says="In large populations, the branching theory predicts simulated fixation within 2%.",
    evidence=_simulated,
)
