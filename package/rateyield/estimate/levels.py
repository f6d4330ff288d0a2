"""Choosing the levels and efforts of splitting from a pilot, whose paths are then set aside."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce

from rateyield.estimate.splitting import Attempt, Process

_HITS = 40  # passes wanted at each rung
_MOST_PATHS = 40_000
_FIRST_RISE, _LEAST_RISE = 0.5, 0.01
# No pilot can show that a stage never fails, so each is taken to fail at least this often.
_LEAST_VARIANCE = 0.01
# The states that pass a level differ in their prospects, which adds about this relative variance.
_UNEVENNESS = 0.5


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

    def efforts(self, trials: int) -> list[int]:
        return [math.ceil(trials * ratio) for ratio in self.ratios]


def climb(
    process: Process,
    lowest: float,
    highest: float,
    seconds: Callable[[Attempt], float],
    budget: float,
    least_chance: float,
) -> list[Rung]:
    """Closely spaced rungs from the score of a new mutant up to fixation.

    The ladder ends lower if the budget is spent, the chance so far is below `least_chance`, or no
    path gets further.
    """
    rungs: list[Rung] = []
    level, rise, paths, chance = lowest, _FIRST_RISE, 2 * _HITS, 1.0
    process.restart()
    while level < math.inf and chance >= least_chance and (budget > 0 or not rungs):
        target = level + rise if level + rise < highest else math.inf
        attempt = process.attempt(target, paths)
        budget -= seconds(attempt)
        passing = attempt.passed / max(1, attempt.paths)
        if passing < 0.15 and rise > _LEAST_RISE:
            rise /= 2
        elif attempt.passed < _HITS / 2 and paths < _MOST_PATHS:
            paths = min(_MOST_PATHS, math.ceil(_HITS / max(passing, 10 / paths)))
        elif attempt.passed == 0:
            break
        else:
            rungs.append(Rung(target, passing, seconds(attempt) / attempt.paths))
            process.accept()
            level, chance = target, chance * passing
            rise *= 2 if passing > 0.85 else 1.4 if passing > 0.55 else 1
            paths = math.ceil(_HITS / max(passing * passing, 0.2))
    return rungs


def is_complete(rungs: Sequence[Rung]) -> bool:
    return bool(rungs) and rungs[-1].level == math.inf


def direct_plan(rungs: Sequence[Rung]) -> Plan:
    """What a complete ladder predicts for direct trials."""
    return _allocate([reduce(Rung.then, rungs)])


def best_plan(rungs: Sequence[Rung]) -> Plan:
    """The choice among the rungs with the least variance × time."""
    prospects = _prospects(rungs)
    best: list[tuple[float, list[Rung]]] = [(0.0, [])]
    for end in range(len(rungs)):
        options = []
        stage = rungs[end]
        for start in range(end, -1, -1):
            stage = stage if start == end else rungs[start].then(stage)
            work = math.sqrt(_variance(stage, prospects[end]) * stage.seconds)
            options.append((best[start][0] + work, [*best[start][1], stage]))
        best.append(min(options, key=lambda option: option[0]))
    return _allocate(best[-1][1])


def _prospects(rungs: Sequence[Rung]) -> list[float]:
    """The chance of fixation from each rung."""
    chances = [float(is_complete(rungs))]
    for rung in rungs[:0:-1]:
        chances.append(chances[-1] * rung.chance)
    return chances[::-1]


def _variance(stage: Rung, prospect: float) -> float:
    return max(_LEAST_VARIANCE, (1 + _UNEVENNESS * (1 - prospect)) / stage.chance - 1)


def _allocate(stages: Sequence[Rung]) -> Plan:
    """Efforts in proportion to √(variance / cost), which minimises variance × time."""
    variances = list(map(_variance, stages, _prospects(stages)))
    efforts = [math.sqrt(v / stage.seconds) for v, stage in zip(variances, stages, strict=True)]
    ratios = [effort / efforts[0] for effort in efforts]
    passing = [ratio * stage.chance for ratio, stage in zip(ratios, stages, strict=True)]
    # Beyond a ladder that ends short, a few paths still try for fixation to keep it unbiased.
    beyond = [] if is_complete(stages) else [passing[-1] / 4]
    return Plan(
        levels=tuple(stage.level for stage in stages if stage.level < math.inf),
        ratios=(*ratios, *beyond),
        most_passing=max(passing),
        variance=sum(v / ratio for v, ratio in zip(variances, ratios, strict=True)),
        seconds=sum(ratio * stage.seconds for ratio, stage in zip(ratios, stages, strict=True)),
    )
