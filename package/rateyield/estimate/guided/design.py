"""The pilot that sizes a guided estimate, and the run that counts.

The pilot's populations are set aside, so nothing that it decides can bias the run.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from rateyield.estimate import cost
from rateyield.estimate.guided.detail import detail, is_predictable, table_seconds
from rateyield.estimate.guided.visits import Schedule, Visits
from rateyield.estimate.planning import AIM
from rateyield.estimate.scenario import Scenario
from rateyield.estimate.settings import MOST_POPULATIONS, POPULATIONS, FixationSettings
from rateyield.estimate.settling import guided_steps
from rateyield.estimate.splitting import Tally
from rateyield.estimate.trials import Sample
from rateyield.execution.tasks import Job, Json, Round
from rateyield.model import rival

_LARGEST_STARTED_WARM = 25
_PILOT_POPULATIONS, _PILOT_MUTANTS = 12, 30  # the second in each
_FIXATIONS, _PILOT_FIXATIONS = 12, 4  # paths that are followed to the end, at the least
_TASK_SECONDS = 0.4


@dataclass(frozen=True)
class Design:
    schedule: Schedule
    populations: int
    mutants: int
    seconds: float  # nominal, for the precision asked for
    direct_seconds: float = math.inf  # what direct trials would take
    capped: bool = False


def design(scenario: Scenario, settings: FixationSettings) -> Job[Design | None]:
    """None if `auto` should not use the guide, since the pilot did not find it working."""
    model, forced = scenario.model, settings.method == "guided"
    precision = settings.precision or 0.3 / math.sqrt(settings.trials or 1)
    schedule = schedule_for(scenario, settings, precision)
    if settings.trials is not None:
        populations = settings.populations or min(POPULATIONS, settings.trials)
        schedule = _longer(schedule, settings.trials / populations)
        schedule = replace(schedule, sure=_sure(schedule, _FIXATIONS, settings.trials))
        return Design(schedule, populations, settings.trials, 0.0)

    step = cost.step_seconds(model, scenario.cells)
    usual = 30_000 / model.death_rate + 10 * scenario.burn_in
    trial = replace(
        schedule,
        sure=_sure(schedule, _PILOT_FIXATIONS, _PILOT_POPULATIONS * _PILOT_MUTANTS),
        # Unless it is forced, the pilot ends at the first population that uses this up.
        allowance=min(usual, settings.budget / step / (_PILOT_POPULATIONS if forced else 2)),
    )
    mutants = (_PILOT_MUTANTS,) * _PILOT_POPULATIONS
    pilot = Visits(trial, "guided pilot", 0, mutants, None if forced else settings.budget / step)
    visits = (yield Round([pilot], _TASK_SECONDS))[0]["visits"]
    values = np.array([visit["relative"] + visit["control"] for visit in visits])
    if len(visits) < 4 or values.mean() < 3 * values.std(ddof=1) / math.sqrt(len(visits)):
        if not forced:
            return None
        mean = 0.0  # so that the budget decides
    else:
        mean = float(values.mean())
    return _sized(schedule, settings, visits, (AIM * precision * mean) ** 2)


def schedule_for(scenario: Scenario, settings: FixationSettings, precision: float) -> Schedule:
    model = scenario.model
    fineness = detail(model, scenario.mutant, precision)
    steps = guided_steps(model, rival(scenario.mutant), precision, drifts=fineness.drifts)
    warm = settings.burn_in is None and is_predictable(model, scenario.mutant)
    if warm := warm and (model.group_max or 0) <= _LARGEST_STARTED_WARM:
        scenario = replace(scenario, burn_in=min(scenario.burn_in, steps))
    return Schedule(scenario, fineness, warm, max(steps, scenario.burn_in // 2), 1.0, 2.0**62)


def _sure(schedule: Schedule, fixations: int, mutants: int) -> float:
    # With migration the strains may coexist, which the guide cannot foresee.
    return min(1.0, max(fixations / mutants, 0.05 * (schedule.scenario.model.migration > 0)))


def _longer(schedule: Schedule, mutants: float) -> Schedule:
    """Mutants that arrive close together tell the same story, so keep half a lifetime between."""
    steps = math.ceil(min(1e12, mutants / 2 / schedule.scenario.model.death_rate))
    return replace(schedule, steps=max(schedule.steps, steps))


def _sized(
    schedule: Schedule, settings: FixationSettings, visits: list[Json], target: float
) -> Design:
    """The cheapest run whose variance is `target`, or the largest that the budget allows."""
    model, cells = schedule.scenario.model, schedule.scenario.cells

    def column(name: str) -> np.ndarray:
        return np.array([visit[name] for visit in visits] or [0.0])

    # Each variance is for one population, or for one mutant, and likewise each cost.
    by_path = float(column("path_variance").mean())
    total = float((column("relative") + column("control")).var())
    by_population = max(
        float((column("guess") + column("control")).var()), total - by_path, total / 4
    )
    by_population *= _PILOT_POPULATIONS / (_PILOT_POPULATIONS - 3)  # the mean of 1/χ²
    by_mutant = by_path * _PILOT_MUTANTS
    upset = bool(column("upsets").any())
    step = cost.step_seconds(model, cells)
    work = column("work") - (0 if upset else column("plain_steps"))
    mutant_seconds = step * (10 + float(work.mean()) / _PILOT_MUTANTS)
    population_seconds = schedule.seconds

    wanted = math.inf
    populations: float = settings.populations or POPULATIONS
    mutants = populations * _PILOT_MUTANTS
    if target > 0:
        root = math.sqrt(by_population * population_seconds) + math.sqrt(by_mutant * mutant_seconds)
        best = math.sqrt(by_population / population_seconds) * root / target
        populations = max(populations, best)
        mutants = max(
            8 * POPULATIONS, by_mutant / max(1e-300, target - by_population / populations)
        )
        wanted = populations * population_seconds + mutants * mutant_seconds
    share = settings.budget / (populations * population_seconds + mutants * mutant_seconds)
    share = min(share, 1.0) if target > 0 or not visits else share
    kept = settings.populations or min(
        MOST_POPULATIONS, max(POPULATIONS, round(share * populations))
    )
    # Where the number of populations is set, each is watched for longer instead.
    steps = math.ceil(schedule.steps * max(1.0, share * populations / kept))
    count = max(kept, math.ceil(share * mutants))
    sure = max(_sure(schedule, _FIXATIONS, count), 0.25 * upset)
    schedule = replace(
        _longer(replace(schedule, steps=steps), count / kept),
        sure=sure,
        allowance=max(4 * settings.budget / step / kept, 8.0 * float(column("work").max())),
    )
    chance = float(column("probability").mean())
    direct = cost.trial_seconds(model, cells) * chance * cells**2 / target if target else math.inf
    return Design(schedule, kept, count, wanted, direct, capped=wanted > settings.budget)


def sample(run: Design) -> Job[Sample]:
    each, more = divmod(run.mutants, run.populations)
    mutants = [each + (population < more) for population in range(run.populations)]
    schedule = run.schedule
    # A worker on a cluster may have to solve the tables for a single task.
    seconds = max(_TASK_SECONDS, table_seconds(schedule.scenario.model, schedule.detail))
    batch = math.ceil(min(run.populations / 2, seconds / Visits(schedule, "", 0, (each,)).seconds))
    results = yield [
        Visits(schedule, "guided", first, tuple(mutants[first : first + batch]))
        for first in range(0, run.populations, batch)
    ]
    visits = [visit for result in results for visit in result["visits"]]
    quarters = [visit["quarters"] for visit in visits if visit["quarters"]]
    return Sample(_tallies(visits), quarters, run.populations)


def _tallies(visits: list[Json]) -> list[Tally]:
    """Each population's estimates, as the sums that as many direct trials would give."""

    def total(name: str) -> float:
        return float(sum(visit[name] * visit["mutants"] for visit in visits))

    # The control is made for the relative probability, and the plain one follows in proportion.
    per_relative = total("probability") / (total("relative") or math.inf)
    age = total("ages") / (total("fixed") or math.inf)
    tallies = []
    for visit in visits:
        mutants, (fixed, lost, extinct, unfinished) = visit["mutants"], visit["outcomes"]
        reached = mutants * (visit["relative"] + visit["control"])
        tally = Tally(mutants, fixed, lost, extinct, unfinished, first_passed=mutants)
        tally.size, tally.open_size = mutants * visit["cells"], mutants * visit["unfinished"]
        tally.reached, tally.successes = [reached], reached * per_relative
        tally.ages = tally.successes * age
        tallies.append(tally)
    return tallies
