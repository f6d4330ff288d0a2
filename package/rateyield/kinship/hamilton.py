"""Hamilton's rule as a prediction: no term of it is taken from a contest of the two strains."""

import numpy as np

from rateyield.engine.simulation import Simulation
from rateyield.engine.streams import Stream
from rateyield.estimate.settings import checked_steps
from rateyield.kinship.populations import (
    BURN_IN,
    Counts,
    Measured,
    composition,
    living,
    mark_cells,
    ratio,
    with_residents,
)
from rateyield.kinship.relatedness import Moments, moments, neutral_model
from rateyield.model import Model, Strain, metabolism


def cost_and_benefit(model: Model, cells: Counts) -> tuple[float, float]:
    """c and b among fast groups of these sizes, as parts of a fast cell's mean gain.

    The cost is what a cell loses by turning efficient alone. The benefit is what it then gains
    when all its group-mates do the same.
    """
    food = model.influx / len(cells)

    def mean_gain(strain: Strain, share: Counts) -> float:
        most, slope = metabolism(model, strain)
        return float(np.average(-most * np.expm1(-slope * share), weights=cells))

    resident = mean_gain("fast", food / cells)
    alone = mean_gain("efficient", food / (1 + model.epsilon * (cells - 1)))
    among_kin = mean_gain("efficient", food / cells)
    return (resident - alone) / resident, (among_kin - alone) / resident


def hamilton_rule(
    model: Model,
    seed: int,
    replicate: int,
    *,
    steps: int = 5000,
    rounds: int = 20,
    burn_in: int = BURN_IN,
) -> Measured:
    """r from a neutral marker after `steps`, and b and c from the gain function.

    Returns `relatedness`, `benefit`, `cost` and `inclusive_fitness`, which is rb − c. The rule
    predicts that efficient cells spread where that is above 0.
    `model`, `seed`, `replicate`, `rounds` and `burn_in` are as in `marker_relatedness`.
    """
    steps = checked_steps("steps", steps)
    rounds = checked_steps("rounds", rounds, 1)

    def work(simulation: Simulation, stream: Stream, random: np.random.Generator) -> Measured:
        sums, effects = np.zeros(len(Moments._fields)), np.zeros(2)
        for _ in range(rounds):
            simulation.restore(mark_cells(living(simulation), 0.5, random))
            simulation.advance(stream, steps)
            efficient, cells = composition(living(simulation))
            sums += moments(efficient, cells)
            effects += cost_and_benefit(model, cells)
        pooled = Moments(*sums)
        relatedness = ratio(pooled.with_mates, pooled.with_self_among_mates)
        cost, benefit = (float(effect) / rounds for effect in effects)
        return {
            "relatedness": relatedness,
            "benefit": benefit,
            "cost": cost,
            # Cells that are always alone have no relatedness, and no benefit to weigh by it.
            "inclusive_fitness": (relatedness * benefit if benefit else 0.0) - cost,
        }

    return with_residents(work, neutral_model(model), burn_in, seed, "hamilton", replicate)
