"""The job that estimates a fixation probability: pilots to size it, then the run that counts."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import islice

from rateyield.estimate import cost, levels, summary
from rateyield.estimate.levels import Plan
from rateyield.estimate.settings import (
    MOST_POPULATIONS,
    MOST_TRIALS,
    POPULATIONS,
    FixationSettings,
    check_size,
)
from rateyield.estimate.settling import burn_in_warnings, default_burn_in
from rateyield.estimate.splitting import Tally
from rateyield.estimate.summary import Fixation
from rateyield.estimate.trials import POOL, Block, Ladder, Scenario
from rateyield.model import STRAINS, Model, rival
from rateyield.run.tasks import Job, Round

_BLOCK_SECONDS = 0.4
_ROUND_BLOCKS = 4096
_LADDER_SHARE, _PILOT_SHARE = 0.1, 0.15  # of the budget, and of the expected main run
_PILOT_POPULATIONS = 16
_AIM = 0.85  # a pilot's variance is itself uncertain, so aim below the standard error asked for
_BOUND_PRECISION = 0.3
_SPLITTING_PAYS_BELOW = 0.8  # of the cost of direct trials


@dataclass
class _Sample:
    tallies: list[Tally] = field(default_factory=list)
    quarters: list[list[float]] = field(default_factory=list)
    populations: int = 0


def fixation_job(model: Model, settings: FixationSettings) -> Job[Fixation]:
    check_size(model, *STRAINS)
    return _estimate(_scenario(model, settings), settings)


def fixation_seconds(model: Model, settings: FixationSettings) -> float:
    """A guess at the job's nominal processor time, made without simulating."""
    scenario = _scenario(model, settings)
    trial = cost.trial_seconds(model, scenario.cells)
    setup = (settings.populations or POPULATIONS) * scenario.setup_seconds
    if settings.precision is None:
        return setup + (settings.trials or 0) * trial
    return 1.5 * setup + min(settings.budget, trial * (1000 + 30 / settings.precision**2))


def _scenario(model: Model, settings: FixationSettings) -> Scenario:
    burn_in = settings.burn_in
    burn_in = default_burn_in(model, rival(settings.mutant)) if burn_in is None else burn_in
    return Scenario(model, settings.mutant, settings.seed, burn_in, settings.max_steps)


def _estimate(scenario: Scenario, settings: FixationSettings) -> Job[Fixation]:
    plan = Plan(seconds=cost.trial_seconds(scenario.model, scenario.cells))
    resolvable = True
    if settings.trials is None or settings.method == "splitting":
        ladder = Ladder(scenario, _LADDER_SHARE * settings.budget, settings.floor)
        rungs = Ladder.rungs((yield Round([ladder], fixation_seconds(scenario.model, settings)))[0])
        resolvable = levels.is_complete(rungs)
        plan = _choose(rungs, settings.method) or plan
    if settings.precision is None:
        trials, capped = settings.trials or 0, False
        populations = settings.populations or min(POPULATIONS, trials)
    else:
        precision = settings.precision if resolvable else max(settings.precision, _BOUND_PRECISION)
        trials, capped = yield from _size(scenario, settings, plan, precision)
        blocks = math.ceil(trials / _block_trials(scenario, plan))
        populations = settings.populations or min(MOST_POPULATIONS, max(POPULATIONS, blocks))
        trials = max(trials, populations)
    sample = yield from _sample(scenario, "main", plan, populations, trials)
    method = "splitting" if plan.levels or settings.method == "splitting" else "direct"
    result = _summarise(scenario, sample, method)
    return replace(result, warnings=tuple(_warnings(result, sample, settings, capped)))


def _choose(rungs: list[levels.Rung], method: str) -> Plan | None:
    """None if the pilot has nothing to say."""
    if not levels.is_complete(rungs):
        return levels.best_plan(rungs) if rungs and method != "direct" else None
    direct, best = levels.direct_plan(rungs), levels.best_plan(rungs)
    saving = best.variance * best.seconds / (direct.variance * direct.seconds)
    splits = method == "splitting" or (method == "auto" and saving < _SPLITTING_PAYS_BELOW)
    return best if splits else direct


def _size(
    scenario: Scenario, settings: FixationSettings, plan: Plan, precision: float
) -> Job[tuple[int, bool]]:
    """The trials that a precision needs, and whether the budget cut them short."""
    target = (_AIM * precision) ** 2
    affordable = min(MOST_TRIALS, (1 - _LADDER_SHARE) * settings.budget / plan.seconds)
    expected = min(plan.variance / target, affordable)
    # A run of splitting with too few paths dies out on the way, and tells little.
    least = 2 * plan.variance if plan.levels else 1
    populations = min(_PILOT_POPULATIONS, settings.populations or POPULATIONS)
    trials = min(max(_PILOT_SHARE * expected, populations * least), affordable / 4)
    if settings.populations is None:
        populations = max(populations, math.ceil(trials / _block_trials(scenario, plan)))
    pilot = yield from _sample(
        scenario, "pilot", plan, populations, max(populations, math.ceil(trials)), expected
    )
    if not pilot.tallies:
        return math.ceil(trials), False
    total = summary.combined(pilot.tallies)
    mean, se = summary.relative_and_se(pilot.tallies)
    variance = plan.variance
    if mean > 0:
        measured = (se / mean) ** 2 * total.trials
        variance = max(measured, variance) if variance < math.inf else measured
    seconds = cost.work_seconds(scenario.model, total.steps, total.cell_steps)
    left = max(seconds, (1 - _LADDER_SHARE) * settings.budget - seconds)
    affordable = min(MOST_TRIALS, left / seconds * total.trials)
    wanted = max(variance / target, (settings.populations or POPULATIONS) * least)
    wanted *= populations / len(pilot.tallies)  # populations that die run no trials
    return math.ceil(min(wanted, affordable)), wanted > affordable


def _run_trials(plan: Plan) -> int:
    """The trials of one run: as many as keep what passes each level within the pool."""
    return math.ceil(0.8 * POOL / plan.most_passing) if plan.levels else MOST_TRIALS


def _block_trials(scenario: Scenario, plan: Plan) -> int:
    """The trials of one task: few enough to save often, enough to outweigh the burn-in."""
    seconds = max(_BLOCK_SECONDS, 4 * scenario.setup_seconds)
    if not plan.levels:  # whatever a pilot said, so that all direct runs can share their blocks
        return math.ceil(seconds / cost.trial_seconds(scenario.model, scenario.cells))
    return _run_trials(plan) * max(1, round(seconds / plan.seconds / _run_trials(plan)))


def _blocks(
    scenario: Scenario, purpose: str, plan: Plan, populations: int, trials: int
) -> Iterator[Block]:
    most, run_trials = _block_trials(scenario, plan), _run_trials(plan)
    for population in range(populations):
        share = trials // populations + (population < trials % populations)
        for block, start in enumerate(range(0, share, most)):
            size = min(most, share - start)
            yield Block(scenario, purpose, population, block, plan, run_trials, size)


def _sample(
    scenario: Scenario,
    purpose: str,
    plan: Plan,
    populations: int,
    trials: int,
    trials_after: float = 0,
) -> Job[_Sample]:
    sample = _Sample(populations=populations)
    blocks = _blocks(scenario, purpose, plan, populations, trials)
    while tasks := list(islice(blocks, _ROUND_BLOCKS)):
        trials -= sum(task.trials for task in tasks)
        results = yield Round(tasks, (trials + trials_after) * plan.seconds)
        for task, result in zip(tasks, results, strict=True):
            if result["died"]:
                continue
            if task.block == 0:
                sample.tallies.append(Tally())
                sample.quarters.append(result["quarters"])
            sample.tallies[-1].add(Tally(**result["tally"]))
    # Residents on the brink may never live to see a mutant.
    sample.tallies = [tally for tally in sample.tallies if tally.trials]
    return sample


def _summarise(scenario: Scenario, sample: _Sample, method: str) -> Fixation:
    total = summary.combined(sample.tallies)
    relative, se = summary.relative_and_se(sample.tallies)
    return Fixation(
        relative=relative,
        relative_se=se,
        relative_interval=summary.relative_interval(sample.tallies, 0.95),
        probability=total.successes / (total.trials or math.nan),
        n_st=total.size / (total.trials or math.nan),
        fixation_time=total.ages / (total.successes or math.nan),
        trials=total.trials,
        fixed=total.fixed,
        lost=total.lost,
        extinct=total.extinct,
        unfinished=total.unfinished,
        populations=sample.populations,
        died=sample.populations - len(sample.tallies),
        method=method,
        bound_only=relative == 0,
        flagged=total.unfinished > 0 and total.open_size > 0.01 * total.reached[-1],
        mutant=scenario.mutant,
        burn_in=scenario.burn_in,
        max_steps=scenario.max_steps,
        warnings=(),
        model=scenario.model,
        seed=scenario.seed,
        _tallies=tuple(sample.tallies),
    )


def _warnings(
    result: Fixation, sample: _Sample, settings: FixationSettings, capped: bool
) -> Iterator[str]:
    yield from burn_in_warnings(result.model, rival(result.mutant), result.burn_in, sample.quarters)
    if result.died:
        yield (
            f"{result.died:,} of {result.populations:,} populations died before a mutant arrived"
            + (", and are left out." if sample.tallies else ", so there is no estimate.")
        )
    if len(sample.tallies) == 1:
        yield "One population cannot show how populations differ, so the error may be too small."
    if result.flagged:
        yield (
            f"{result.unfinished:,} trials were unfinished after {result.max_steps:,} steps, so "
            "the estimate may be too low. Raise max_steps."
        )
    budget = f"the budget of {settings.budget:g} processor seconds"
    if result.bound_only:
        within = "" if settings.precision is None else f" within {budget}"
        yield f"No mutant fixed{within}, so the result is only an upper bound."
    elif settings.precision and result.relative_se > 1.2 * settings.precision * result.relative:
        cause = f"The run stopped at {budget}" if capped else "The pilot was too hopeful"
        yield (
            f"{cause}: the standard error is {result.relative_se / result.relative:.1%} of the "
            f"estimate, not {settings.precision:.1%}."
        )
