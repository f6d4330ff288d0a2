"""The catalogue: everything that the report on Amado et al. (2016) is made of."""

import json
from pathlib import Path
from typing import Any

import rateyield
from rateyield.fingerprint import of_files, simulation_code
from rateyield_validation.amado2016.claims import (
    boundary,
    branching,
    coexistence,
    equilibrium,
    equilibrium_range,
    fixation_time,
    group_size,
    hamiltons_rule,
    humps,
    invasion_curve,
    kinship,
    mechanism,
    migration,
    neutral,
    published_values,
    stability,
    stability_map,
    structure,
    uptake,
)
from rateyield_validation.amado2016.code_checks import CODE_CHECKS
from rateyield_validation.amado2016.figures import paper_figures
from rateyield_validation.amado2016.figures.sensitivity import SENSITIVITY
from rateyield_validation.amado2016.opening import HEADLINES
from rateyield_validation.harness.claims import Part, Suite

_HERE = Path(__file__).parent
DATA = _HERE / "data"

_PARTS = [
    Part(
        title="What the paper finds by simulation",
        claims=[
            structure.WIDER_REGION,
            structure.BEYOND_CONFLICT,
            structure.DELTA_NEAR_ONE,
            structure.THREE_REGIONS,
            structure.MIXED_CUTOFF,
            mechanism.MAINTENANCE,
            humps.TWO_HUMPS,
            humps.ONE_HUMP,
            humps.FIRST_PEAK_SHARED,
            humps.PEAK_SHIFT,
            group_size.MONOTONE,
            published_values.MAP,
            published_values.CURVE,
            group_size.CRITICAL,
            group_size.CRITICAL_RISES,
            group_size.SIXTY_FOLD,
            group_size.FLAT_WHEN_LARGE,
            uptake.SATURATES,
            uptake.GAMMA_DOMINATES,
            uptake.DARK_CORNER,
            migration.PLATEAU_THEN_DROP,
            migration.PLATEAU_LEVEL,
            migration.INVARIANT,
            migration.END_POINTS,
            equilibrium_range.TRADE_OFF,
            equilibrium_range.SMALL_SHARE,
            equilibrium.NONLINEAR,
            equilibrium_range.STRUCTURED_RANGE,
            equilibrium_range.EXTINCT_REGION,
        ],
    ),
    Part(
        title="Kin selection: the paper's assertions, our measurements",
        intro="The paper credits kin selection without measuring it, so the measures here are "
        "ours. Relatedness is the regression of a cell's group-mates' type on its own.",
        claims=[
            mechanism.SPLITTING,
            mechanism.GROWTH_AND_OVERLAP,
            kinship.GROUP_SIZE,
            kinship.MIGRATION,
            kinship.GROUP_SELECTION,
            hamiltons_rule.GROUP_SIZE,
        ],
    ),
    Part(
        title="The paper's analytic predictions",
        claims=[
            equilibrium.MAP,
            equilibrium.SIZE,
            equilibrium.LINEAR_IN_INFLUX,
            stability_map.EXTINCTION,
            stability.RETURN_RATE,
            stability_map.EIGENVALUE_RANGE,
            stability_map.JACOBIAN,
            stability_map.COEXISTENCE_LINE,
            coexistence.NO_COEXISTENCE,
            coexistence.QUICK_LOSS,
            stability_map.DOUBLE_EXTINCTION,
            invasion_curve.CURVE,
            invasion_curve.LIMIT,
            invasion_curve.REVERSE,
            invasion_curve.SOCIAL_CONFLICT,
            invasion_curve.EFFICIENT_FALLS,
            neutral.WELL_MIXED,
            neutral.STRUCTURED,
            neutral.MIGRATION,
        ],
    ),
    Part(
        title="Beyond the paper: claims of our own",
        intro="Nothing in this part is in the paper. While mutants are rare, their groups are "
        "independent, and the residents fix the food that each group gets. That is a branching "
        "process over a group's composition and energies, which we solve numerically for q, the "
        "chance that a mutant's line ends.",
        ours=True,
        claims=[
            branching.ACCURACY,
            branching.INFLUX,
            humps.WHY_HUMPS,
            boundary.BOUNDARY,
            boundary.ISOCLINE,
            fixation_time.FIXATION_TIME,
            stability.CELL_THRESHOLD,
            kinship.PRICE_IDENTITY,
            hamiltons_rule.MIGRATION,
        ],
    ),
]


def paper_suite() -> Suite:
    return Suite(
        title="Does Amado et al. (2016) reproduce?",
        parts=_PARTS,
        code_checks=CODE_CHECKS,
        figures=[
            *paper_figures.FIGURES,
            SENSITIVITY,
        ],
        baselines=DATA / "baselines.json",
        code=code(),
        about={name: _data(name) for name in ("paper", "faults", "calibration")},
        headlines=HEADLINES,
    )


def code() -> dict[str, str]:
    """Hashes of the engine with its estimators, and of the other code that computes results."""
    package = Path(rateyield.__file__).parent
    folders = (
        _HERE / "experiments",
        package / "kinship",
        package / "predictions",
    )
    experiments = of_files(path for folder in folders for path in sorted(folder.rglob("*.py")))
    return {"engine": simulation_code(), "experiments": experiments}


def _data(name: str) -> Any:
    path = DATA / f"{name}.json"
    return json.loads(path.read_bytes()) if path.exists() else None
