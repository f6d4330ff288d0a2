"""A process with a known fixation probability, for the estimator to run in place of the model.

It is the gambler's ruin: a walk from 1 that is lost at 0 and fixes at `top`. Each walk is of one of
two kinds, which differ in their drift and their N_st. The score does not show the kind, so the
states at a level are uneven, as the model's are, and a wrong weight changes the answer.
"""

import math
import zlib
from dataclasses import dataclass

import numba
import numpy as np

from estimate.support import finish
from rateyield.estimate.fixation import estimate
from rateyield.estimate.scenario import Scenario
from rateyield.estimate.settings import FixationSettings
from rateyield.estimate.splitting import Attempt
from rateyield.model import Model

UPWARD = np.array([0.30, 0.31])  # the chance of a step up, by kind
SIZES = np.array([30.0, 10.0])


def exact_probability(top):
    return float(_by_kind(top).mean())


def exact_relative(top):
    return float((SIZES * _by_kind(top)).mean())


def _by_kind(top):
    odds = (1 - UPWARD) / UPWARD
    return (odds - 1) / (odds**top - 1)


@numba.njit
def _walk(places, upward, goal, seed):
    np.random.seed(seed)
    steps = 0
    for path in range(len(places)):
        while 0 < places[path] < goal:
            places[path] += 1 if np.random.random() < upward[path] else -1
            steps += 1
    return steps


class Walks:
    def __init__(self, top, random):
        self.top, self.random = top, random

    def restart(self):
        self.parents = None

    def attempt(self, level, paths, seconds=math.inf):
        if self.parents is None:
            places, kinds = np.ones(paths, int), self.random.integers(2, size=paths)
        else:
            chosen = self.random.integers(len(self.parents[0]), size=paths)
            places, kinds = (values[chosen] for values in self.parents)
        steps = _walk(
            places, UPWARD[kinds], min(level, float(self.top)), self.random.integers(2**32)
        )
        alive = places > 0
        self.passed = places[alive], kinds[alive]
        return Attempt(
            passed=int(alive.sum()),
            lost=int((~alive).sum()),
            size=SIZES[kinds].sum(),
            passed_size=SIZES[kinds[alive]].sum(),
            least_score=min(places[alive & (places < self.top)].tolist(), default=math.inf),
            steps=steps + paths,
        )

    def accept(self):
        self.parents = self.passed


@dataclass(frozen=True)
class Ruin(Scenario):
    top: int

    def settle(self, simulation, purpose, number, block, *, splits):
        random = np.random.default_rng([self.seed, zlib.crc32(purpose.encode()), number, block])
        return Walks(self.top, random), [1.0] * 4


def ruin(top, **settings):
    """What `rateyield.fixation` gives for the walk. The model sets only nominal costs."""
    asked = FixationSettings(**settings)
    model = Model(well_mixed=True, influx=2)
    scenario = Ruin(model, "efficient", asked.seed, 10**4, asked.max_steps, top)
    return finish(estimate(scenario, asked))[0]
