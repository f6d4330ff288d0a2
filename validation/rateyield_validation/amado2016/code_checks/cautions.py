"""Rule 5 for flags, warnings and refusals, on both sides of each limit that the docs give."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from rateyield import Model, theory
from rateyield.estimate import fixation, intervals, summary
from rateyield.estimate.scenario import Scenario
from rateyield.estimate.settings import FixationSettings, StationarySettings
from rateyield.estimate.settling import burn_in_warnings
from rateyield.estimate.splitting import Tally
from rateyield.estimate.stationary import stationary_job
from rateyield.estimate.trials import Sample
from rateyield.predictions.cohort_map import founders, persistence_threshold
from rateyield_validation.harness.checks import Check, identity
from rateyield_validation.harness.claims import CodeCheck, Evidence
from rateyield_validation.harness.lab import Lab


def _says(name: str, said: Any, *words: str) -> Check:
    """There must be just one sentence for each of `words`, with those words in it."""
    said = list(said)
    right = len(said) == len(words) and all(w in s for w, s in zip(words, said, strict=True))
    return identity(name, right, True)


def _tally(**changes: Any) -> Tally:
    """Of 1,000 trials with N_st = 50, a tenth fixed. Four alike have an error of 4.74%."""
    usual = Tally(1000, fixed=100, first_passed=100, size=50_000, successes=100, reached=[5000])
    return replace(usual, **changes)


def _warned(
    tallies: list[Tally], method: str = "direct", capped: bool = False, **asked: Any
) -> list[str]:
    scenario = Scenario(Model(), "efficient", 0, 10_000, 1000)
    sample = Sample(tallies, [], asked.pop("populations", len(tallies)))
    settings = replace(FixationSettings(seed=0, precision=0.2, max_steps=1000), **asked)
    result = fixation._summarise(scenario, sample, method)
    return list(fixation._warnings(result, sample, settings, capped))


def _of_fixation() -> list[Check]:
    usual, few = [_tally()] * 4, [_tally(unfinished=1, open_size=49)] * 4
    many, none = [_tally(unfinished=1, open_size=51)] * 4, _tally(fixed=0, reached=[0])
    checks = [
        _says("an ordinary run", _warned(usual)),
        _says("one population died", _warned(usual, populations=5), "1 of 5 populations"),
        _says("only one lived", _warned(usual[:1]), "One population"),
        _says("unfinished under 1%", _warned(few)),
        _says("unfinished over 1%", _warned(many), "Raise max_steps"),
        _says("the budget cut their steps", _warned(many, max_steps=1001), "Raise budget"),
        _says("guided paths met the budget", _warned(many, "guided", True), "4 paths"),
        _says("guided paths met max_steps", _warned(many, "guided"), "Raise max_steps"),
        _says("none fixed", _warned([none] * 4), "No mutant fixed within the budget"),
        _says("an error under 120% of that asked for", _warned(usual, precision=0.04)),
        _says("an error over that", _warned(usual, precision=0.039), "too hopeful"),
        _says("the same at the budget", _warned(usual, "direct", True, precision=0.039), "stopped"),
    ]
    for fixed, cells, widening in ((1.01, 19, 1), (0.99, 20, 1.5), (0.99, 19.9, 2.5)):
        rare = [_tally(successes=fixed, size=1000 * cells, reached=[5000, fixed * cells])] * 4
        mean, se = summary.relative_and_se(rare)
        right = intervals.effective_count(mean, widening * se, 4, 0.95)[1]
        name = f"splitting, {fixed} in 1,000 fixed among {cells}"
        checks.append(identity(name, summary.relative_interval(rare, 0.95)[1], right, 1e-9))
        checks.append(_says(f"{name}: warning", _warned(rare), *["so few"] * (widening > 2)))
    return checks


def _of_burn_in() -> list[Check]:
    def late_change(change: float, column: int, populations: int = 8) -> list[str]:
        """With a standard error of 0.5%, so that the limit is 4%."""
        means = np.ones((populations, 4))
        means[:, column] -= change + 0.005 * math.sqrt(7) * (-1) ** np.arange(populations)
        return burn_in_warnings(Model(), "fast", 3000, means.tolist())

    large = Model(group_max=20)
    return [
        _says("a burn-in that is needed", burn_in_warnings(large, "fast", 90_000, [])),
        _says("a shorter one", burn_in_warnings(large, "fast", 89_000, []), "too short"),
        _says("cells changed by 3.9% late in it", late_change(0.039, 0)),
        _says("cells changed by 4.1%", late_change(0.041, 0), "cells still changed by +4%"),
        _says("groups changed by −4.1%", late_change(-0.041, 2), "groups still changed by -4%"),
        _says("too few populations to tell", late_change(0.5, 0, 7)),
    ]


def _of_stationary() -> list[Check]:
    job = stationary_job(Model(), StationarySettings(seed=0, populations=3))
    next(job)
    lived = {"died": False, "size": 7, "groups": 2, "quarters": []}
    try:
        job.send([lived, {"died": True}, {"died": True}])
    except StopIteration as end:
        result = end.value
    return [
        identity("the mean leaves out the dead", result.mean_size, 7),
        _says("and says so", result.warnings, "2 of 3 populations died within 100,000", "One"),
        identity("the fewest founders", founders(Model(gamma=0.001), "fast"), 10),
    ]


def _estimates(lab: Lab) -> Evidence:
    return Evidence(checks=[*_of_fixation(), *_of_burn_in(), *_of_stationary()])


def _of_outlooks() -> list[Check]:
    from rateyield.predictions.branching.outlook import Outlook
    from rateyield.predictions.branching.prediction import _caveat

    # P_max, the residents' cells and groups, a unit's chance, and the words of any caveat.
    cases = [
        (5, 100, 10, 0.5, ()),
        (5, 99.9, 10, 0.5, ("cells, and below 100",)),
        (5, 100, 9.9, 0.5, ("groups, and below 10",)),
        (20, 500, 24.1, 0.5, ()),
        (20, 500, 23.9, 0.5, ("groups, and below 24",)),
        (26, 500, 50, 0.01, ()),
        (27, 500, 50, 0.5, ("too low",)),
        (None, 100, 1, 0.151, ()),
        (None, 100, 1, 0.149, ("barely",)),
        (None, 1000, 1, 0.031, ()),
        (None, 1000, 1, 0.029, ("a step sooner",)),
        (None, 1000, 1, 0, ("only by drift",)),
    ]
    checks = []
    for size, cells, groups, chance, words in cases:
        said = _caveat(Model(group_max=size), Outlook(cells, groups, 0.1, 1, chance), True)
        name = f"P_max = {size}, {cells} cells, {groups} groups, chance {chance}"
        checks.append(_says(name, filter(None, [said]), *words))
    return checks


def _predictions(lab: Lab) -> Evidence:
    from rateyield.predictions.branching import critical_delta, predict

    checks, small = _of_outlooks(), Model(gamma=2.5, delta=0.39, epsilon=5, group_max=4)
    for name, model, words in (
        ("migration", Model(migration=1e-9), "migration"),
        ("groups too large", Model(group_max=41), "only up to 40"),
        ("doomed, well mixed", Model(gamma=0.01, well_mixed=True), "cannot persist"),
        (
            "doomed in groups alone",
            Model(gamma=0.04, group_max=2, split_share=0.5),
            "cannot persist",
        ),
    ):
        found = predict(model)
        checks.append(_says(f"{name}: the reason", [found.reason or ""], words))
        checks.append(identity(f"{name}: no number", found.relative is None, True))
        checks.append(identity(f"{name}: no boundary", critical_delta(model) is None, True))
    # Here drift adds 1% to fixation at an influx of 12.09.
    for influx, away in ((12, False), (12.2, True)):
        found = predict(model := small.replace(influx=influx))
        shown = theory(model, predict=True)
        same = (shown.predicted_relative, shown.prediction_note) == (found.relative, found.reason)
        checks.append(identity(f"S = {influx}: away from boundary", found.away_from_boundary, away))
        checks.append(identity(f"S = {influx}: `theory` shows the prediction", same, True))
    for rate, persists in ((0.49, True), (0.5, False), (1, False)):
        finite = math.isfinite(persistence_threshold(Model(death_rate=rate)))
        checks.append(identity(f"cells can persist at ν = {rate}", finite, persists))
    return Evidence(checks=checks)


ESTIMATES = CodeCheck(
    id="estimator.warnings",
    says="An estimate is flagged, widened and warned of just where the documentation says.",
    evidence=_estimates,
)
PREDICTIONS = CodeCheck(
    id="theory.limits",
    says="The branching theory says where it is rough, and gives no number where it has none.",
    evidence=_predictions,
)
