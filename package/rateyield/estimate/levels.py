"""Choosing the levels and efforts of splitting from a pilot, whose paths are then set aside."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from statistics import median_low
from typing import Protocol

from rateyield.estimate.splitting import Attempt, Process

_FIRST_LOOK, _FEWEST_PATHS, _MOST_PATHS = 8, 3, 20_000
_FIRST_RISE, _LEAST_RISE = 0.5, 0.005
# No pilot can show that a stage never fails, so each is taken to fail at least this often.
_LEAST_FAILURE = 0.005
# The states that pass a level differ in their prospects, which adds about this relative variance.
_UNEVENNESS = 0.5
# About this share of fixations comes from the few mutants that arrive with little left to do, as in
# a group of one cell. Only more arrivals lessen that variance, and a pilot is too small to see it.
_LUCKY_SHARE, _MOST_LUCK = 0.05, 50


class Pilot(Process, Protocol):
    def attempt(self, level: float, paths: int, seconds: float = math.inf) -> Attempt:
        """Give up after about `seconds`. That favours short paths, which only a pilot may do."""


@dataclass(frozen=True)
class Rung:
    """A level, the chance to reach it from the rung below, and the cost of a path that tries."""

    level: float
    chance: float
    seconds: float

    def then(self, above: "Rung") -> "Rung":
        return Rung(
            above.level, self.chance * above.chance, self.seconds + self.chance * above.seconds
        )


@dataclass(frozen=True)
class Plan:
    """Levels below fixation, and for each stage the paths for each mutant introduced."""

    levels: tuple[float, ...] = ()
    ratios: tuple[float, ...] = (1.0,)
    most_passing: float = 0.0  # at any one level, for each mutant introduced
    variance: float = math.inf  # of one mutant's worth of run, relative to the estimate squared
    seconds: float = 0.0  # likewise
    least_seconds: float = 0.0  # of a run with one path in each stage

    def efforts(self, trials: int) -> list[int]:
        return [max(1, math.ceil(trials * ratio)) for ratio in self.ratios]

    def higher(self) -> "Plan | None":
        """With its last rise once more, if it ends short of fixation and has such a rise."""
        if self.ratios[-1] or len(self.levels) < 2:
            return None
        levels = (*self.levels, 2 * self.levels[-1] - self.levels[-2])
        return replace(self, levels=levels, ratios=(*self.ratios[:-1], *self.ratios[-2:]))


def climb(
    process: Pilot,
    *,
    hits: int,
    seconds: Callable[[Attempt], float],
    budget: float,
    least_chance: float,
) -> list[Rung]:
    """Closely spaced rungs from the score of a new mutant up to fixation, with about `hits`
    passes at each.

    The ladder ends lower if the budget is spent, the chance so far is below `least_chance`, or no
    path gets further.
    """
    rungs: list[Rung] = []
    rise, paths, chance, spent = _FIRST_RISE, 2 * hits, 1.0, 0.0
    process.restart()
    level = process.attempt(-math.inf, _FIRST_LOOK).least_score
    while not is_complete(rungs) and chance >= least_chance and spent < budget:
        target = level + rise
        attempt = process.attempt(target, paths, budget - spent)
        if attempt.paths == 0:
            break
        spent += (cost := seconds(attempt))
        if attempt.passed >= min(hits / 3, attempt.paths / 4):
            process.accept()
            level = attempt.least_score
            # A few paths that all passed show little, so the rung below counts as one more.
            below = rungs[-1].chance if rungs else 0.5
            ended = attempt.paths - min(1, attempt.unfinished)  # the allowance cuts one path short
            passing = (attempt.passed + below) / (ended + 1)
            each = cost / attempt.paths
            rungs.append(Rung(target if level < math.inf else level, passing, each))
            chance *= passing
            rise = max(_LEAST_RISE, rise * _stretch(passing))
            # Paths grow longer on the way up. Where nearly all pass, they also tell little.
            allowance = min((budget - spent) / 5, spent / 4 if passing > 0.94 else math.inf)
            paths = max(_FEWEST_PATHS, int(min(hits / max(passing, 0.35), allowance / each / 2)))
        elif attempt.passed < attempt.paths / 10 and rise > _LEAST_RISE:
            rise /= 2
            paths = max(paths, min(2 * paths, 4 * hits))
        elif paths < _MOST_PATHS:
            paths *= 3
        else:
            break
    return rungs


def _stretch(passing: float) -> float:
    """The factor on the rise that would let about 40% of the paths pass."""
    return 2.0 if passing > 0.63 else max(0.5, math.log(0.4) / math.log(passing))


def is_complete(rungs: Sequence[Rung]) -> bool:
    return bool(rungs) and rungs[-1].level == math.inf


def direct_plan(rungs: Sequence[Rung], longest: float, spread: float = 0) -> Plan:
    """What a ladder predicts for direct trials. Beyond its end, a path may take `longest`."""
    whole = reduce(Rung.then, rungs)
    if is_complete(rungs):
        return _allocate([whole], spread, 0)
    return Plan(seconds=whole.seconds + whole.chance * longest)


def best_plan(rungs: Sequence[Rung], spread: float = 0) -> Plan:
    """The choice among the rungs with the least variance × time.

    `spread` is the relative variance of N_st, which remains in a stage that all paths pass.
    """
    prospects = _prospects(rungs)
    luck = _LUCKY_SHARE / max(reduce(Rung.then, rungs).chance, _LUCKY_SHARE / _MOST_LUCK)
    best: list[tuple[float, list[Rung]]] = [(0.0, [])]
    for end in range(len(rungs)):
        options = []
        stage = rungs[end]
        for start in range(end, -1, -1):
            stage = stage if start == end else rungs[start].then(stage)
            variance = _variance(stage, prospects[end], spread) + (luck if start == 0 else 0)
            work = math.sqrt(variance * stage.seconds)
            options.append((best[start][0] + work, [*best[start][1], stage]))
        best.append(min(options, key=lambda option: option[0]))
    return _allocate(best[-1][1], spread, luck)


def _prospects(rungs: Sequence[Rung]) -> list[float]:
    """The chance of fixation from each rung."""
    chances = [float(is_complete(rungs))]
    for rung in rungs[:0:-1]:
        chances.append(chances[-1] * rung.chance)
    return chances[::-1]


def _variance(stage: Rung, prospect: float, spread: float) -> float:
    uneven = 1 + _UNEVENNESS * (1 - prospect)
    return max(_LEAST_FAILURE, uneven / stage.chance - 1) + spread


def _allocate(stages: Sequence[Rung], spread: float, luck: float) -> Plan:
    """Efforts in proportion to √(variance / cost), which minimises variance × time."""
    pairs = zip(stages, _prospects(stages), strict=True)
    variances = [_variance(stage, prospect, spread) for stage, prospect in pairs]
    variances[0] += luck
    # Very short paths go with leaps over several levels, whose variance a pilot seldom sees. So
    # such a stage gets as much time as a typical one.
    typical = median_low(stage.seconds for stage in stages)
    efforts = [
        math.sqrt(v * max(typical, stage.seconds)) / stage.seconds
        for v, stage in zip(variances, stages, strict=True)
    ]
    ratios = [effort / efforts[0] for effort in efforts]
    passing = [ratio * stage.chance for ratio, stage in zip(ratios, stages, strict=True)]
    # Beyond a ladder that ends short, one path of each run tries for fixation to keep it unbiased.
    beyond = [] if is_complete(stages) else [0.0]
    return Plan(
        levels=tuple(stage.level for stage in stages if stage.level < math.inf),
        ratios=(*ratios, *beyond),
        most_passing=max(passing),
        variance=sum(v / ratio for v, ratio in zip(variances, ratios, strict=True)),
        seconds=sum(ratio * stage.seconds for ratio, stage in zip(ratios, stages, strict=True)),
        least_seconds=sum(stage.seconds for stage in stages),
    )
