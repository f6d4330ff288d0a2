"""The catalogue: everything that the report on Amado et al. (2016) is made of."""

import json
from pathlib import Path
from typing import Any

import rateyield
from rateyield.fingerprint import of_files, simulation_code
from rateyield_validation.claims import (
    equilibrium,
    equilibrium_range,
    group_size,
    humps,
    invasion,
    migration,
    neutral,
    stability,
    stability_map,
    structure,
    uptake,
)
from rateyield_validation.exhibits import figures
from rateyield_validation.guards import GUARDS
from rateyield_validation.harness.claims import Part, Suite

_HERE = Path(__file__).parent
DATA = _HERE / "data"

_PARTS = [
    Part(
        title="The paper's analytic predictions",
        claims=[
            equilibrium.MAP,
            equilibrium.SIZE,
            equilibrium.LINEAR_IN_INFLUX,
            stability.EXTINCTION,
            stability.RETURN_RATE,
            stability_map.EIGENVALUE_RANGE,
            stability_map.JACOBIAN,
            stability_map.COEXISTENCE_LINE,
            stability.NO_COEXISTENCE,
            stability.QUICK_LOSS,
            stability.DOUBLE_EXTINCTION,
            invasion.CURVE,
            invasion.LIMIT,
            invasion.REVERSE,
            invasion.SOCIAL_CONFLICT,
            invasion.EFFICIENT_FALLS,
            neutral.WELL_MIXED,
            neutral.STRUCTURED,
            neutral.MIGRATION,
        ],
    ),
    Part(
        title="The paper's further claims, most from its simulations",
        claims=[
            equilibrium_range.TRADE_OFF,
            equilibrium_range.SMALL_SHARE,
            equilibrium.NONLINEAR,
            equilibrium_range.STRUCTURED_RANGE,
            equilibrium_range.EXTINCT_REGION,
            structure.WIDER_REGION,
            structure.BEYOND_CONFLICT,
            structure.DELTA_NEAR_ONE,
            structure.THREE_REGIONS,
            structure.MIXED_CUTOFF,
            humps.TWO_HUMPS,
            humps.ONE_HUMP,
            humps.FIRST_PEAK_SHARED,
            humps.PEAK_SHIFT,
            group_size.MONOTONE,
            group_size.PUBLISHED_CURVE,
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
        ],
    ),
]


def paper_suite() -> Suite:
    return Suite(
        title="Does Amado et al. (2016) reproduce?",
        parts=_PARTS,
        guards=GUARDS,
        exhibits=[*figures.FIGURES, figures.PUBLISHED],
        baselines=DATA / "baselines.json",
        code=code(),
        about={name: _data(name) for name in ("paper", "faults", "calibration")},
        headlines=[
            "invasion.curve",
            "structure.wider-region",
            "group-size.monotone",
            "equilibrium.size",
            "group-size.published-curve",
            "branching.accuracy",
        ],
    )


def code() -> dict[str, str]:
    """Hashes of the engine with its estimators, and of the other code that computes results."""
    package = Path(rateyield.__file__).parent
    folders = (_HERE / "experiments", _HERE / "readings", package / "kinship", package / "theory")
    experiments = of_files(path for folder in folders for path in sorted(folder.rglob("*.py")))
    return {"engine": simulation_code(), "experiments": experiments}


def _data(name: str) -> Any:
    path = DATA / f"{name}.json"
    return json.loads(path.read_bytes()) if path.exists() else None
