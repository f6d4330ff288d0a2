"""The package's measures of kinship, as replicates."""

from typing import Any

from rateyield import kinship
from rateyield.estimate.settling import default_burn_in
from rateyield.model import Model
from rateyield_validation.amado2016.experiments.engine_setup import Random


def kinship_measure(random: Random, measure: str, model: Model, **arguments: Any) -> Any:
    function, seed = getattr(kinship, measure), int(random.integers(2**63))
    return function(model, seed, 0, burn_in=default_burn_in(model, "fast"), **arguments)
