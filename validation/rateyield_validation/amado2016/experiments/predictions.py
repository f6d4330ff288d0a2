"""The branching theory as replicates, so that it too runs in parallel and is stored."""

from dataclasses import asdict
from typing import Any

from rateyield.model import Model, Strain
from rateyield_validation.amado2016.experiments.engine_setup import Random


def branching_prediction(
    random: Random, model: Model, mutant: Strain = "efficient"
) -> dict[str, Any]:
    from rateyield.predictions.branching import predict

    return asdict(predict(model, mutant))


def branching_boundary(random: Random, model: Model) -> float | None:
    from rateyield.predictions.branching import critical_delta

    return critical_delta(model)
