"""All predictions for one model, side by side."""

from dataclasses import dataclass
from typing import Any

from rateyield.json_values import record
from rateyield.model import Model, checked_model
from rateyield.predictions import cohort_map, paper


@dataclass(frozen=True, kw_only=True)
class Theory:
    """Predictions for fast residents and an efficient mutant; None where there is none.

    docs/theory.md has the formulas. The last two fields are filled only on request.
    """

    equilibrium_size: float
    eigenvalue: float | None
    extinction_eigenvalue: float
    efficient_equilibrium_size: float
    invasion_gamma: float | None
    limit_gamma: float
    invasion_rate: float | None
    conflict_ratio: float | None
    coexistence_delta: float | None
    cell_equilibrium_size: float
    unsynchronised_size: float
    persistence_threshold: float
    model: Model
    predicted_relative: float | None = None
    prediction_note: str | None = None

    def to_dict(self) -> dict[str, Any]:
        return record(self) | {"seed": None}


def theory(model: Model, *, predict: bool = False) -> Theory:
    """The paper's predictions and the cell-level ones. Nothing is simulated.

    `predict` adds the branching theory's relative fixation probability, which takes seconds.
    """
    checked_model(model)
    relative, note = None, None
    if predict:
        from rateyield.predictions import branching

        prediction = branching.predict(model)
        relative, note = prediction.relative, prediction.reason
    return Theory(
        equilibrium_size=paper.equilibrium_size(model),
        eigenvalue=paper.eigenvalue(model),
        extinction_eigenvalue=paper.extinction_eigenvalue(model),
        efficient_equilibrium_size=paper.equilibrium_size(model, "efficient"),
        invasion_gamma=paper.invasion_gamma(model),
        limit_gamma=paper.limit_gamma(model),
        invasion_rate=paper.invasion_rate(model),
        conflict_ratio=paper.conflict_ratio(model),
        coexistence_delta=paper.coexistence_delta(model),
        cell_equilibrium_size=cohort_map.cohort_size(model),
        unsynchronised_size=cohort_map.unsynchronised_size(model),
        persistence_threshold=cohort_map.persistence_threshold(model),
        model=model,
        predicted_relative=relative,
        prediction_note=note,
    )
