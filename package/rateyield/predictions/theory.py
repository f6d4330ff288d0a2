"""All predictions for one model, side by side."""

from dataclasses import dataclass
from typing import Any

from rateyield.json_values import record
from rateyield.model import Model, checked_model
from rateyield.predictions import cohort_map, paper


@dataclass(frozen=True, kw_only=True)
class Theory:
    """Predictions for fast residents and an efficient mutant; None where there is none.

    docs/theory.md has the formulas. All but the last two are for a well-mixed `model`.

    Attributes:
        equilibrium_size, efficient_equilibrium_size: the paper's n̂ of each strain alone.
        eigenvalue, extinction_eigenvalue: of the paper's map, at n̂ and at no cells.
        invasion_gamma, limit_gamma: the Γ below which the mutant invades, and its limit 1/(Δε).
        invasion_rate: a rare mutant's net growth in a step.
        conflict_ratio: r, a fast cell's gain over an efficient one's. Above 1 is a conflict.
        coexistence_delta: the Δ at which both strains can be at rest.
        cell_equilibrium_size, unsynchronised_size: of cells that divide in step, and out of step.
        persistence_threshold: the growth limit a above which such cells persist.
        predicted_relative, prediction_note: on request, the `relative` and `reason` of `predict`.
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
    """The paper's predictions and the cell-level ones for `model`. Nothing is simulated.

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
