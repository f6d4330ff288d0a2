"""Direct trials whose N_st is known one by one, as an exact test needs."""

import math

import numpy as np

from rateyield.engine import invasion
from rateyield.engine.simulation import Simulation
from rateyield.engine.streams import Stream, stream_for
from rateyield.estimate.settings import MAX_STEPS
from rateyield.estimate.settling import default_burn_in, settle
from rateyield.model import Model
from rateyield.predictions.cohort_map import founders
from rateyield_validation.amado2016.experiments.engine_setup import Random, on_engine


def trials_by_state(random: Random, model: Model, states: int, trials: int) -> list[list[int]]:
    """For each of a population's starting states: N_st, its trials, and those fixed or undecided.

    Given its state, a neutral trial fixes with chance 1/N_st whatever the other trials do.
    """

    def work(simulation: Simulation, stream: Stream, random: Random) -> list[list[int]]:
        settle(simulation, "fast", default_burn_in(model, "fast"), stream)
        streams = np.stack([stream_for(int(random.integers(2**63)))] * 2)
        no_pool, rows = simulation.new_pool(0), []
        for _ in range(states):
            simulation.advance(stream, int(random.integers(math.ceil(20 / model.death_rate))))
            if simulation.size == 0:
                break
            stage = np.zeros(1, invasion.STAGE)  # with no wait between arrivals
            stage["level"], stage["paths"], stage["max_steps"] = math.inf, trials, MAX_STEPS
            simulation.run_stage(stage, no_pool, no_pool, streams)
            ends = stage["outcomes"][0]
            undecided = ends[invasion.EXTINCT] + ends[invasion.UNFINISHED]
            rows.append([simulation.size, ends.sum(), ends[invasion.PASSED], undecided])
        return rows

    return on_engine(work, random, model, founders(model, "fast"))
