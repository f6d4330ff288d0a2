"""What becomes of a population: whether it lives, and how it recovers."""

import math

import numpy as np

from rateyield.engine.simulation import Simulation
from rateyield.engine.streams import Stream
from rateyield.estimate.settling import default_burn_in, settle
from rateyield.model import Model
from rateyield.predictions.cohort_map import founders
from rateyield_validation.amado2016.experiments.engine_setup import Random, founders_of, on_engine


def strains_left(random: Random, model: Model, efficient: int, fast: int, steps: int) -> int:
    """How many strains live `steps` after these founders."""

    def work(simulation: Simulation, stream: Stream, _: Random) -> int:
        simulation.restore(founders_of(model, efficient, fast))
        simulation.advance(stream, steps)
        return int((simulation.totals["cells"] > 0).sum())

    return on_engine(work, random, model, efficient + fast)


def lifetime(random: Random, model: Model, steps: int) -> int:
    """The steps until a population of fast cells has died, or `steps` if it still lives."""
    cells = founders(model, "fast")

    def work(simulation: Simulation, stream: Stream, _: Random) -> int:
        simulation.restore(founders_of(model, 0, cells))
        simulation.advance(stream, steps)
        return int(simulation.totals["steps"])

    return on_engine(work, random, model, cells)


def coexistence_time(random: Random, model: Model, efficient: int, fast: int, steps: int) -> int:
    """The steps until a strain is gone, or `steps` if both are still there."""

    def work(simulation: Simulation, stream: Stream, _: Random) -> int:
        simulation.restore(founders_of(model, efficient, fast))
        simulation.advance(stream, steps, strains=2)
        return int(simulation.totals["steps"])

    return on_engine(work, random, model, efficient + fast)


def mutant_is_lost(random: Random, model: Model, steps: int) -> bool:
    """Whether one efficient mutant among settled residents is gone within `steps`."""

    def work(simulation: Simulation, stream: Stream, random: Random) -> bool:
        settle(
            simulation, "fast", default_burn_in(model, "fast") + int(random.integers(2000)), stream
        )
        simulation.introduce(stream)
        simulation.advance(stream, steps, strains=2)
        return bool(simulation.totals["cells"][0] == 0)

    return on_engine(work, random, model, founders(model, "fast"))


def recovery(random: Random, model: Model, removed: float, rounds: int) -> list[float]:
    """The part of the loss that is still missing after each of 1 to 8 quarter lifetimes.

    In each round, every cell of a settled population is removed with chance `removed`.
    """
    quarter = math.ceil(0.25 / model.death_rate)

    def work(simulation: Simulation, stream: Stream, random: Random) -> list[float]:
        settle(simulation, "fast", default_burn_in(model, "fast"), stream)
        usual, sizes = 0.0, np.zeros(8)
        for _ in range(rounds):
            before = float(simulation.totals["cell_steps"])
            # A well-mixed population divides in step, so the wait is random to meet every phase.
            simulation.advance(stream, wait := int(random.integers(12 * quarter, 24 * quarter)))
            usual += (float(simulation.totals["cell_steps"]) - before) / wait
            census = simulation.census()
            census["cells"] = random.binomial(census["cells"], 1 - removed)
            simulation.restore(census[census["cells"] > 0])
            sizes += simulation.record(stream, 8, quarter)["cells"].sum(axis=1)
            simulation.advance(stream, 16 * quarter)
        return list((1 - sizes / usual) / removed)

    return on_engine(work, random, model, founders(model, "fast"))
