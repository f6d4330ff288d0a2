"""The branching theory as replicates, so that it too runs in parallel and is stored."""

from dataclasses import asdict
from typing import Any

from rateyield.model import Model
from rateyield_validation.experiments.bench import Random


def branching_prediction(random: Random, model: Model) -> dict[str, Any]:
    from rateyield.theory.branching import predict

    return asdict(predict(model))


def branching_boundary(random: Random, model: Model) -> float | None:
    from rateyield.theory.branching import critical_delta

    return critical_delta(model)
