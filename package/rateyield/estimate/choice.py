"""How `auto` chooses a method, and when it settles for a bound."""

import math
from dataclasses import dataclass, replace

from rateyield.estimate import cost, expense, planning, summary, trials
from rateyield.estimate.guided import design as guided
from rateyield.estimate.guided import run as guided_run
from rateyield.estimate.guided.bound import Bound
from rateyield.estimate.scenario import Scenario
from rateyield.estimate.settings import LOOSEST_BOUND, NO_FLOOR, FixationSettings
from rateyield.estimate.trials import Sample
from rateyield.execution.tasks import Job
from rateyield.predictions import LARGEST_GROUP_MAX

_QUICK = 2.0  # seconds, less than it would take to look for a cheaper method
_POOR_GUIDE = 3.0  # the relative variance of an arrival, from which splitting may be cheaper


@dataclass(frozen=True)
class Run:
    """The run that counts."""

    method: str
    scenario: Scenario
    sample: Sample
    capped: bool  # whether the budget made it smaller than was wanted
    warm: bool = False
    gave_up: bool = False  # on an estimate, which the budget could not buy


def run(scenario: Scenario, settings: FixationSettings, *, guide: bool) -> Job[Run]:
    """Each method's pilot may spend only a part of what the best method so far would take."""
    if settings.method == "guided":
        design, _ = yield from guided.design(scenario, settings)
        assert design is not None
        return (yield from _guided(design, settings))
    design, barrier, bound = None, math.inf, None
    if guide and settings.precision is not None:
        least = guided.least_seconds(guided.schedule_for(scenario, settings, settings.precision))
        neutral = cost.trial_seconds(scenario.model, scenario.cells) * scenario.cells
        if 3 * least > max(1.0, neutral / settings.precision**2):  # few cells, in large groups
            plain = yield from planning.design(scenario, settings, to_beat=3 * least)
            if plain and _settles(found := (yield from _plain(plain, settings)), settings):
                return found
        design, barrier = yield from guided.design(scenario, settings)
    if design.schedule.top if design else planning.is_beneath_floor(scenario, settings, barrier):
        bound = yield from _bound(scenario, settings, design, barrier)
        if _settles(bound, settings):
            return bound
        design, _ = yield from guided.design(scenario, settings, may_bound=False)
    plain = None
    if design is None:
        to_beat = settings.budget / 2 if bound else math.inf
        unsolved = guide or (scenario.model.group_max or 0) > LARGEST_GROUP_MAX
        if barrier == math.inf and unsolved and settings.method == "auto" and settings.precision:
            barrier = max(0.0, -expense.advantage(scenario))
        plain = yield from planning.design(scenario, settings, to_beat=to_beat, barrier=barrier)
    elif design.seconds > _QUICK and design.variance > _POOR_GUIDE:
        to_beat = min(design.seconds, settings.budget)
        plain = yield from planning.design(scenario, settings, to_beat=to_beat)
    if plain is not None:
        return (yield from _until_settled(plain, settings))
    if bound is not None and (design is None or design.capped):
        return replace(bound, capped=True)
    if design is not None:
        return (yield from _guided(design, settings))
    found = yield from run(scenario, replace(settings, floor=LOOSEST_BOUND), guide=guide)
    return replace(found, gave_up=True)


def _bound(
    scenario: Scenario, settings: FixationSettings, design: guided.Design | None, barrier: float
) -> Job[Run]:
    """The guide's levels are the quickest where it is nearly right. Otherwise splitting is
    sure-footed if groups turn over quickly, and well mixed it goes first.
    """
    if design is not None:
        return (yield from _guided(design, settings))
    design, _ = yield from guided.design(scenario, replace(settings, method="guided"))
    assert design is not None
    bound = None if design.schedule.top is None else Bound(design, settings)
    brief = None if scenario.model.well_mixed else bound
    if brief and _settles(found := (yield from _tightened(brief, _QUICK / 4)), settings):
        return found
    plain = yield from planning.design(scenario, settings, to_beat=2 * _QUICK, barrier=barrier)
    quick = replace(settings, budget=min(settings.budget, 3 * _QUICK))
    if plain and _settles(found := (yield from _until_settled(plain, quick)), settings):
        return found
    return (yield from _tightened(bound) if bound else _guided(design, settings))


def _settles(found: Run, settings: FixationSettings) -> bool:
    tallies = found.sample.tallies
    return not summary.is_bound(tallies) or summary.is_below(tallies, settings.floor)


def _until_settled(design: planning.Design, settings: FixationSettings) -> Job[Run]:
    """A bound that misses the floor is tried again, at most four times: with a further level if the
    last was too easy to reach, and otherwise on a larger scale.
    """
    found = yield from _plain(design, settings)
    for number in range(4 if settings.floor > NO_FLOOR and settings.precision else 0):
        total = summary.combined(found.sample.tallies)
        spent = cost.work_seconds(design.scenario.model, total.steps, total.cell_steps)
        if _settles(found, settings) or 12 * spent > settings.budget:
            break
        too_easy = total.reached[-2] > total.trials * settings.floor / 2
        plan = design.plan.higher() if too_easy else None
        design = replace(design, plan=plan) if plan else replace(design, trials=4 * design.trials)
        found = yield from _plain(design, settings, f"main, again {number}")
    return found


def _plain(design: planning.Design, settings: FixationSettings, purpose: str = "main") -> Job[Run]:
    scenario, plan = design.scenario, design.plan
    sample = yield from trials.sample(scenario, purpose, plan, design.populations, design.trials)
    method = "splitting" if plan.levels or settings.method == "splitting" else "direct"
    return Run(method, scenario, sample, design.capped)


def _guided(design: guided.Design, settings: FixationSettings) -> Job[Run]:
    if design.schedule.top is not None:
        return (yield from _tightened(Bound(design, settings)))
    sample = yield from guided_run.estimate(design, settings)
    capped = design.capped or sample.populations < design.populations
    return Run("guided", design.schedule.scenario, sample, capped, design.schedule.warm)


def _tightened(bound: Bound, seconds: float = math.inf) -> Job[Run]:
    sample = yield from bound.tighten(min(seconds, bound.settings.budget / 2))
    schedule = bound.design.schedule
    return Run("guided", schedule.scenario, sample, capped=False, warm=schedule.warm)
