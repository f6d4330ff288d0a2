"""An upper bound from the guide's levels. Each try learns from the last, on new populations."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from rateyield.estimate import summary
from rateyield.estimate.guided.design import Design
from rateyield.estimate.guided.run import tallied
from rateyield.estimate.settings import FixationSettings
from rateyield.estimate.trials import Sample
from rateyield.execution.tasks import Job

_MOST_TRIES, _MARGIN = 6, 12
_BOLDEST = 6  # doublings of importance, beyond the last level that a path reached


@dataclass
class Bound:
    design: Design
    settings: FixationSettings
    sample: Sample = field(default_factory=Sample)
    lifetimes: float = 150  # after which a path is cut short, and counts as fixed
    tries: int = 0
    spent: float = 0.0

    def tighten(self, seconds: float) -> Job[Sample]:
        """Until it lies under the floor, or so many seconds have been spent since the first try."""
        while self.tries < _MOST_TRIES and self.spent <= seconds:
            yield from self._try(self.settings.budget / 4 if self.tries else seconds / 2)
            if summary.is_below(self.sample.tallies, self.settings.floor):
                break
            self._learn()
        return self.sample

    def _try(self, allowance: float) -> Job[None]:
        schedule, populations = self.design.schedule, self.design.populations
        scenario = schedule.scenario
        steps = min(scenario.max_steps, self.lifetimes / scenario.model.death_rate)
        cut = replace(scenario, max_steps=math.ceil(steps))
        run = replace(self.design, schedule=replace(schedule, scenario=cut, allowance=allowance))
        visits = yield from run.visit("guided", self.tries * populations)
        self.sample, self.tries = tallied(visits, populations), self.tries + 1
        self.spent += schedule.spent(populations, visits)

    def _learn(self) -> None:
        """If much weight got to the top, go further. If paths ran out on the way, send more."""
        schedule, arrivals = self.design.schedule, self.design.arrivals
        total = summary.combined(self.sample.tallies)
        reached = np.array(total.reached[:-1]) / total.trials
        if reached[-1] < (floor := self.settings.floor) / 1.5:
            rarer = importance(reached)
            expected = reached[0] / rarer / 2.0 ** np.arange(1, len(reached))
            top = min(len(rarer), 1 + int((expected > floor / _MARGIN).sum()))
            schedule = replace(schedule, top=top, importance=tuple(rarer.tolist()))
            arrivals *= 3 if reached[1] == 0 else 2
        else:
            schedule, self.lifetimes = replace(schedule, top=len(reached)), 10 * self.lifetimes
        schedule = replace(schedule, trust=(0.5 + self.spent) / self.design.populations)
        self.design = replace(self.design, schedule=schedule, arrivals=arrivals)


def importance(reached: np.ndarray) -> np.ndarray:
    """How many times rarer each level proved than the guide said, which halves from one to the
    next. `reached` starts with the weight of all arrivals.
    """
    seen = reached[reached > 0]
    doublings = np.maximum(0, np.log2(seen[0] / seen) - np.arange(len(seen)))
    pace = max(1.0, doublings[-1] / max(1, len(seen) - 1))
    beyond = np.minimum(_BOLDEST, pace * np.arange(1, len(reached) - len(seen) + 1))
    return np.asarray(2 ** np.r_[doublings[1:], doublings[-1] + beyond])
