"""Rule 2: the engine and the reference simulator agree. And each step's energy balance."""

from typing import Any

import numpy as np

from rateyield import Model
from rateyield_validation.amado2016.experiments import both_simulators, cell_by_cell
from rateyield_validation.amado2016.experiments.both_simulators import MEASURES, Start
from rateyield_validation.amado2016.measuring import structure
from rateyield_validation.harness.checks import agreement, identity
from rateyield_validation.harness.claims import CodeCheck, Evidence
from rateyield_validation.harness.lab import Lab

# Short lives, so that a few steps of the slow simulator hold many divisions, splits and deaths.
_BRISK = Model(influx=24, death_rate=0.1, epsilon=3, delta=0.4)
_PAIRS: Start = [[(0, 1, 7.0), (1, 1, 4.0)], [(1, 2, 9.0)], [(0, 2, 5.5)]] * 2
_SINGLES: Start = [[(0, 1, 7.0)], [(1, 1, 4.0)]] * 3
_SETTINGS = {
    "P_max = 6": (_BRISK.replace(group_max=6), _PAIRS),
    "P_max = 2": (_BRISK.replace(group_max=2), _SINGLES),
    "P_max = 4, exceeded": (_BRISK.replace(group_max=4, split_at="exceed"), _PAIRS),
    "migration": (_BRISK.replace(group_max=5, migration=0.1), _PAIRS),
    "gains near E_max": (_BRISK.replace(group_max=3, atp_max=7, death_rate=0.3), _PAIRS),
    "well mixed": (_BRISK.replace(well_mixed=True), [[(0, 8, 7.0), (1, 3, 4.0)]]),
}


def _agreement(lab: Lab) -> Evidence:
    arguments = [
        {"model": model, "start": start, "steps": 30, "runs": 100}
        for model, start in _SETTINGS.values()
    ]
    engine = lab.batches(both_simulators.engine_ends, lab.size(30), arguments, 0.01)
    reference = lab.batches(both_simulators.reference_ends, lab.size(10), arguments, 0.08)
    checks = []
    for (name, (model, _)), fast, slow in zip(_SETTINGS.items(), engine, reference, strict=True):
        for column, measure in enumerate(MEASURES):
            # The smallest groups hardly ever stay mixed.
            fixed = model.well_mixed or (model.group_max in (2, 3) and measure == "mixed groups")
            if not (fixed and "groups" in measure):
                ends = (np.concatenate(runs)[:, column].tolist() for runs in (fast, slow))
                checks.append(agreement(f"{name}: {measure}", *ends))
    return Evidence(checks=checks)


def _balance(lab: Lab) -> Evidence:
    arguments = [
        {"model": model.replace(death_rate=1e-40), "start": start, "steps": 60}
        for model, start in _SETTINGS.values()
    ]
    batches = lab.batches(both_simulators.energy_imbalance, 1, arguments, 0.02)
    return Evidence(
        checks=[
            identity(f"{name}: {simulator}", 1 + gap, 1, 1e-9)
            for name, (gaps,) in zip(_SETTINGS, batches, strict=True)
            for simulator, gap in gaps.items()
        ]
    )


# Gains are tabulated up to a size of 64 and for 64 numbers of groups, and added in blocks of 16.
_GROUPS = {None: 1, 2: 70, 3: 17, 4: 130, 5: 1, 7: 33, 10: 64, 16: 15, 17: 5, 21: 9, 25: 16}
_GROUPS |= {33: 3, 40: 6, 63: 3, 64: 4, 65: 3, 130: 2, 400: 2}


def _cells(lab: Lab) -> Evidence:
    phases: dict[str, dict[str, Any]] = {
        "feeding, division and splitting": {"steps": 6},
        "with deaths": {"steps": 25, "death_rate": 0.15},
        # How often a migrant's group splits is a matter of chance, so that must cost no energy.
        "with migration": {"steps": 6, "migration": 0.3, "split_share": 1},
        "with both": {"steps": 25, "death_rate": 0.15, "migration": 0.05, "split_share": 1},
    }
    checks = []
    for name, phase in phases.items():
        arguments = [{"group_max": size, "groups": n, **phase} for size, n in _GROUPS.items()]
        batches = lab.batches(cell_by_cell.mismatches, 2, arguments, 0.02)
        checks += [
            identity(f"{name}: steps with wrong {aspect}", wrong, 0)
            for aspect, wrong in zip(cell_by_cell.ASPECTS, np.sum(batches, (0, 1)), strict=True)
        ]
    for size in (None, 10, 100):
        model = Model(influx=1e30, death_rate=1e-40, group_max=size)
        (cells,) = lab.replicates(cell_by_cell.sizes_around_division, 1, model=model)
        name = f"a cell divides above E_max, not at it, {structure(model)}"
        checks.append(identity(name, cells == [1, 2], True))
    return Evidence(checks=checks)


CELLS = CodeCheck(
    id="engine.cells",
    says="On random models and states, each step of the engine leaves the reference's cells.",
    evidence=_cells,
)
REFERENCE = CodeCheck(
    id="engine.reference",
    says="The engine and the cell-by-cell simulator give the same distributions.",
    evidence=_agreement,
)
ENERGY = CodeCheck(
    id="engine.energy",
    says="In each step of either simulator, a strain's energy grows by what it is fed.",
    evidence=_balance,
)
