"""The job that estimates a fixation probability. Its steps are, in order:

1. `planning.design` runs pilots, and chooses a method, its levels and a number of trials.
2. `trials.sample` deals the trials out in blocks. Each block settles a population (`scenario`) and
   takes mutants up the levels (`splitting`), which `invader` has the engine do.
3. `summary` turns the populations' tallies into an estimate and its interval.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

from rateyield.estimate import planning, summary, trials
from rateyield.estimate.scenario import Scenario
from rateyield.estimate.settings import FixationSettings, check_size
from rateyield.estimate.settling import burn_in_warnings, default_burn_in
from rateyield.estimate.summary import Fixation
from rateyield.estimate.trials import Sample
from rateyield.execution.tasks import Job
from rateyield.model import STRAINS, Model, rival

_FEW_CELLS = 20


def fixation_job(model: Model, settings: FixationSettings) -> Job[Fixation]:
    check_size(model, *STRAINS)
    return estimate(_scenario(model, settings), settings)


def estimate(scenario: Scenario, settings: FixationSettings) -> Job[Fixation]:
    """The job for any scenario, also one that runs a process other than the model."""
    run = yield from planning.design(scenario, settings)
    sample = yield from trials.sample(run.scenario, "main", run.plan, run.populations, run.trials)
    method = "splitting" if run.plan.levels or settings.method == "splitting" else "direct"
    result = _summarise(run.scenario, sample, method)
    return replace(result, warnings=tuple(_warnings(result, sample, settings, run.capped)))


def fixation_seconds(model: Model, settings: FixationSettings) -> float:
    """A guess at the job's nominal processor time, made without simulating."""
    return planning.expected_seconds(_scenario(model, settings), settings)


def _scenario(model: Model, settings: FixationSettings) -> Scenario:
    burn_in = settings.burn_in
    burn_in = default_burn_in(model, rival(settings.mutant)) if burn_in is None else burn_in
    return Scenario(model, settings.mutant, settings.seed, burn_in, settings.max_steps)


def _summarise(scenario: Scenario, sample: Sample, method: str) -> Fixation:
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
        tallies=tuple(sample.tallies),
    )


def _warnings(
    result: Fixation, sample: Sample, settings: FixationSettings, capped: bool
) -> Iterator[str]:
    yield from burn_in_warnings(result.model, rival(result.mutant), result.burn_in, sample.quarters)
    if result.died:
        yield (
            f"{result.died:,} of {result.populations:,} populations died before a mutant arrived"
            + (", and are left out." if sample.tallies else ", so there is no estimate.")
        )
    if len(sample.tallies) == 1:
        yield "One population cannot show how populations differ, so the error may be too small."
    if result.method == "splitting" and result.n_st < _FEW_CELLS and 0 < result.probability < 1e-3:
        yield (
            "Among so few residents, a rare mutant fixes mostly when it arrives as they are about "
            "to die out. A run may meet too few such moments, so the interval may be too narrow."
        )
    if result.flagged:
        yield (
            f"{result.unfinished:,} trials were unfinished after {result.max_steps:,} steps, so "
            "the estimate may be too low. Raise "
            + ("budget." if result.max_steps < settings.max_steps else "max_steps.")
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
