"""Nominal processor time. Budgets and piece sizes use it, never a clock, so results repeat."""

from rateyield.model import Model, cohorts_per_cell

TASK_SECONDS = 3e-4


def work_seconds(model: Model, steps: float, cell_steps: float) -> float:
    """Fitted to the benchmarks in docs/performance.md, and good to a factor of about two."""
    if model.group_max is None:
        cohort = 2e-9 + 6e-8 * model.death_rate
        return 5e-8 * steps + cohort * cohorts_per_cell(model) * cell_steps
    events = model.death_rate * (22 + 100 / model.group_max) + 130 * model.migration
    return 3e-8 * steps + 1e-9 * (0.12 + events) * cell_steps


def step_seconds(model: Model, cells: float) -> float:
    return work_seconds(model, 1, cells)


def trial_seconds(model: Model, cells: float) -> float:
    """A guess made before any trial has run: about ten cell lifetimes."""
    return 10 / model.death_rate * step_seconds(model, cells)


def follows_migrants(model: Model) -> bool:
    """A guide takes them one at a time, which does more harm than good where they are many."""
    return not model.well_mixed and 0 < model.migration < model.death_rate / 2


def guided_step(model: Model, *, both_strains: bool) -> tuple[float, float]:
    """In plain steps: a look at the whole population, and a step with the guide."""
    if follows_migrants(model):
        return 3.0, 1.6
    return (2.2 if both_strains else 1.0), 1.0


def steps_between_looks(model: Model) -> int:
    """The cells feed meanwhile, so the guide errs more. That error grows as the square of the
    steps, and may be about as large as the one that migrants cause by putting cells out of step.
    """
    # Migrants that are not followed change groups unseen, so more than one step would be biased.
    if model.well_mixed or (model.migration and not follows_migrants(model)):
        return 1
    error = 1 + 2000 * model.migration / model.death_rate
    return max(1, min(1000, round(0.03 * error ** (1 / 3) / model.death_rate)))
