"""The direction of selection, from groups that start pure: no mutant has to escape a mixed one."""

import numpy as np

from rateyield import inputs
from rateyield.engine.simulation import Simulation
from rateyield.engine.state import Records
from rateyield.engine.streams import Stream
from rateyield.estimate.settings import checked_steps
from rateyield.kinship.populations import (
    BURN_IN,
    Measured,
    composition,
    living,
    mark_groups,
    with_residents,
)
from rateyield.model import Model


def group_contest(
    model: Model,
    seed: int,
    replicate: int,
    *,
    frequency: float = 0.5,
    steps: int = 20_000,
    rounds: int = 1,
    burn_in: int = BURN_IN,
) -> Measured:
    """Turn a part `frequency` of settled fast groups efficient, and run on for `steps`.

    Returns the efficient strain's mean share of a group at the `start` and the `end`, and the
    `change`, averaged over `rounds` contests from the same residents. Groups count equally
    because efficient groups are larger, which would pass for growth if cells were counted.
    `model`, `seed`, `replicate` and `burn_in` are as in `marker_relatedness`.
    """
    frequency = inputs.probability("frequency", frequency)
    steps = checked_steps("steps", steps, 1)
    rounds = checked_steps("rounds", rounds, 1)

    def work(simulation: Simulation, stream: Stream, random: np.random.Generator) -> Measured:
        residents, start, end = living(simulation), 0.0, 0.0
        for _ in range(rounds):
            marked = mark_groups(residents, frequency, random)
            simulation.restore(marked)
            simulation.advance(stream, steps, strains=2)
            start += _share(marked) / rounds
            end += _share(living(simulation)) / rounds
        return {"start": start, "end": end, "change": end - start}

    return with_residents(work, model, burn_in, seed, "contest", replicate)


def _share(census: Records) -> float:
    efficient, cells = composition(census)
    return float((efficient / cells).mean())
