"""Sizing a guided estimate from its pilot, whose populations are then set aside."""

import math
from dataclasses import dataclass, replace

from rateyield.estimate.guided import pilot
from rateyield.estimate.guided.detail import (
    Detail,
    detail,
    is_doubted,
    is_predictable,
    table_seconds,
)
from rateyield.estimate.guided.findings import Findings, findings
from rateyield.estimate.guided.visits import Schedule, Visits
from rateyield.estimate.planning import AIM, needed_precision
from rateyield.estimate.scenario import Scenario
from rateyield.estimate.settings import MOST_POPULATIONS, NO_FLOOR, POPULATIONS, FixationSettings
from rateyield.estimate.settling import guided_steps
from rateyield.execution.tasks import Job, Json, Round
from rateyield.model import rival

_LARGEST_STARTED_WARM = 25
# The least run has the second of each if that takes `_LEAST_SECONDS`, and never under the first.
_POPULATIONS, _ARRIVALS, _FIXATIONS = (8, POPULATIONS), (40, 256), (3, 12)
_LEAST_SECONDS = 0.25
_TIMED, _TIMED_SHARE = 100, 0.1  # fixations for their times, within this share of the run
_BOUND_ARRIVALS = 200
_DOUBTED = 0.05  # of the paths
_TASK_SECONDS = 0.4
# A run of over so many seconds may have at most so many times the arrivals of its last pilot.
_DEAR, _LEAP = 3.0, 12


@dataclass(frozen=True)
class Design:
    schedule: Schedule
    populations: int
    arrivals: int
    seconds: float = 0.0  # nominal, for the precision asked for
    arrival_seconds: float = 0.0
    variance: float = 0.0  # of one arrival, relative to the estimate squared
    capped: bool = False

    def scaled(self, factor: float) -> "Design":
        populations = max(_POPULATIONS[0], round(factor * self.populations))
        return replace(self, populations=populations, arrivals=round(factor * self.arrivals))

    def visit(self, purpose: str, first: int = 0, count: int = 0) -> Job[list[Json]]:
        """The visits to as many populations as it has, or to `count`, numbered from `first`."""
        each, more = divmod(self.arrivals, self.populations)
        numbers = range(first, first + (count or self.populations))
        arrivals = [each + (number % self.populations < more) for number in numbers]
        schedule, price = self.schedule, self.arrival_seconds
        # A worker on a cluster may have to solve the tables for a single task.
        seconds = max(_TASK_SECONDS, table_seconds(schedule.scenario.model, schedule.detail))
        one = Visits(schedule, "", 0, (each,), price).seconds
        batch = math.ceil(min(len(arrivals) / 2, seconds / one))
        results = yield [
            Visits(schedule, purpose, first + at, tuple(arrivals[at : at + batch]), price)
            for at in range(0, len(arrivals), batch)
        ]
        return [visit for result in results for visit in result["visits"]]


def design(
    scenario: Scenario, settings: FixationSettings, *, may_bound: bool = True
) -> Job[tuple[Design | None, float]]:
    """None if `auto` should not use the guide; and the guide's barrier."""
    forced = settings.method == "guided"
    precision = settings.precision or 0.3 / math.sqrt(settings.trials or 1)
    schedule = schedule_for(scenario, settings, precision)
    if settings.trials is not None:
        populations = settings.populations or min(POPULATIONS, settings.trials)
        schedule = _longer(schedule, settings.trials / populations)
        schedule = replace(schedule, sure=_sure(schedule, _FIXATIONS[1], settings.trials))
        return Design(schedule, populations, settings.trials), 0.0

    floor = settings.floor if settings.floor > NO_FLOOR and may_bound else 0.0
    highest = 1e9 if forced else pilot.HIGHEST_BARRIER
    task = pilot.Pilot(_hasty(schedule), precision, floor, settings.budget, highest)
    found = (yield Round([task], least_seconds(schedule)))[0]
    barrier = math.inf if found["barrier"] is None else found["barrier"]
    schedule = replace(schedule, tilt=tuple(found.get("tilt", schedule.tilt)))
    if "top" in found:
        if found["coarse"]:
            schedule = schedule_for(scenario, settings, precision, Detail())
        return _for_a_bound(replace(schedule, top=found["top"], sure=0.0), settings), barrier
    if len(visits := found.get("visits", [])) <= 2 and not forced:
        return None, barrier
    run = _sized(schedule, settings, findings(task.schedule, visits, found.get("unseen")))
    # Under drift a few paths decide both variance and cost, so a small pilot can be far out.
    while run.seconds > _DEAR and any(any(visit["spreads"]) for visit in visits):
        if (leap := run.arrivals / sum(visit["arrivals"] for visit in visits)) < _LEAP:
            break
        larger = run.scaled(min(2 / _LEAP, _LEAP / 2 / leap))
        more = yield from larger.visit(f"guided pilot of {larger.arrivals}")
        if len(more) <= 2 or sum(visit["arrivals"] for visit in more) <= run.arrivals / leap:
            break
        visits, run = more, _sized(schedule, settings, findings(larger.schedule, more))
    return run, barrier


def schedule_for(
    scenario: Scenario, settings: FixationSettings, precision: float, fineness: Detail | None = None
) -> Schedule:
    model = scenario.model
    fineness = fineness or detail(model, scenario.mutant, precision)
    steps = guided_steps(model, rival(scenario.mutant), precision, drifts=fineness.drifts)
    warm = settings.burn_in is None and is_predictable(model, scenario.mutant)
    if warm := warm and (model.group_max or 0) <= _LARGEST_STARTED_WARM:
        scenario = replace(scenario, burn_in=min(scenario.burn_in, steps))
    return Schedule(scenario, fineness, warm, max(steps, scenario.burn_in // 2))


def least_seconds(schedule: Schedule) -> float:
    """Of the tables and the residents, whatever the precision."""
    tables = table_seconds(schedule.scenario.model, schedule.detail)
    return tables + _least(_POPULATIONS, schedule.seconds) * schedule.seconds


def _least(counts: tuple[int, int], seconds: float) -> int:
    return round(min(counts[1], max(counts[0], _LEAST_SECONDS / max(seconds, 1e-12))))


def _hasty(schedule: Schedule) -> Schedule:
    """Where the residents are dear, a pilot need not be quite stationary."""
    if schedule.warm or _POPULATIONS[0] * schedule.seconds < _LEAST_SECONDS:
        return schedule
    return replace(_brief(schedule), scenario=schedule.scenario.hasty())


def _brief(schedule: Schedule) -> Schedule:
    return replace(schedule, steps=math.ceil(schedule.steps / 4))


def _for_a_bound(schedule: Schedule, settings: FixationSettings) -> Design:
    """A bound lies well above the truth, so its populations need not be so near to stationary."""
    scenario = schedule.scenario
    if schedule.warm:
        scenario = scenario.hasty()
    elif settings.burn_in is None:
        scenario = scenario.brief()
    schedule = replace(_brief(_brief(schedule)), scenario=scenario)
    populations = settings.populations or _least((8, 16), 4 * schedule.seconds)
    return Design(schedule, populations, max(populations, _BOUND_ARRIVALS))


def _sure(schedule: Schedule, fixations: float, arrivals: int, affordable: float = 1e18) -> float:
    doubted = min(_DOUBTED * arrivals, affordable) * is_doubted(schedule.scenario.model)
    return min(1.0, max(fixations, doubted) / arrivals)


def _longer(schedule: Schedule, arrivals: float) -> Schedule:
    """Mutants that arrive close together tell the same story, so keep half a lifetime between."""
    steps = math.ceil(min(1e12, arrivals / 2 / schedule.scenario.model.death_rate))
    return replace(schedule, steps=max(schedule.steps, steps))


def _sized(schedule: Schedule, settings: FixationSettings, found: Findings) -> Design:
    """The cheapest run with the precision asked for, or the largest that the budget allows."""
    mean, by_arrival, arrival_seconds = found.mean, found.by_arrival, found.arrival_seconds
    by_population = found.by_population / math.sqrt(schedule.steps)
    precision = needed_precision(settings, mean + 2 * found.error)
    populations: float = settings.populations or _least(_POPULATIONS, schedule.seconds)
    smaller = 2 if precision > pilot.COARSE else 1
    arrivals: float = _least(_ARRIVALS, arrival_seconds) / smaller
    target, wanted = (AIM * precision * mean) ** 2, math.inf
    if target > 0:
        root = math.sqrt(by_population * schedule.seconds) + math.sqrt(by_arrival * arrival_seconds)
        populations = max(populations, math.sqrt(by_population / schedule.seconds) * root / target)
        arrivals = max(arrivals, by_arrival / max(1e-300, target - by_population / populations))
        wanted = populations * schedule.seconds + arrivals * arrival_seconds
    share = min(
        1.0, settings.budget / (populations * schedule.seconds + arrivals * arrival_seconds)
    )
    kept = settings.populations or min(
        MOST_POPULATIONS, max(_POPULATIONS[0], round(share * populations))
    )
    # Where the number of populations is set, each is watched for longer instead.
    steps = math.ceil(schedule.steps * max(1.0, share * populations / kept))
    count = max(kept, math.ceil(share * arrivals))
    affordable = _TIMED_SHARE * min(wanted, settings.budget) / found.fixation_seconds
    fixations = found.hope * max(
        _least(_FIXATIONS, found.fixation_seconds) / smaller**0.5,
        2 * (found.unseen_error / AIM / precision) ** 2,
        min(_TIMED, affordable),
    )
    schedule = replace(
        _longer(replace(schedule, steps=steps), count / kept),
        sure=max(_sure(schedule, fixations, count, 3 * affordable), 0.25 * found.upset),
        # Most of the work falls on the few populations whose paths get far.
        allowance=max(settings.budget * max(4 / kept, 0.4), 8.0 * found.longest),
    )
    variance = by_arrival / mean**2 if mean else math.inf
    return Design(
        schedule, kept, count, wanted, arrival_seconds, variance, wanted > settings.budget
    )
