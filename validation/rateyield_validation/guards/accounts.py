"""Rule 5 for the estimators: counts and weights whose right values are known."""

import math
from dataclasses import replace

from rateyield import Model
from rateyield.estimate import splitting
from rateyield.estimate.splitting import Attempt
from rateyield_validation.harness.checks import identity
from rateyield_validation.harness.claims import Evidence, Guard
from rateyield_validation.harness.lab import Lab
from rateyield_validation.measuring import fixations


def _cut_short(lab: Lab) -> Evidence:
    # In one step a trial is decided only if its mutant dies, which one in a hundred does.
    models = {"in groups": Model(), "well mixed": Model(well_mixed=True)}
    trials, checks = 1000, []
    results = fixations(replace(lab, effort=1), models, populations=4, trials=trials, max_steps=1)
    for name, result in results.items():
        counted = result.fixed + result.lost + result.extinct + result.unfinished
        checks += [
            identity(f"{name}: every trial is counted", counted, trials),
            identity(f"{name}: nearly all are unfinished", result.unfinished, trials, 0.1),
            identity(f"{name}: the result is flagged", result.flagged, True),
            identity(
                f"{name}: the bound counts them", result.relative_interval[1], result.n_st, 0.1
            ),
        ]
    return Evidence(checks=checks)


class _Quarters:
    """A process in which exactly a quarter of the paths pass each level, all with N_st = 7."""

    def restart(self) -> None:
        pass

    def accept(self) -> None:
        pass

    def attempt(self, level: float, paths: int) -> Attempt:
        passed = paths // 4
        return Attempt(
            passed=passed, lost=paths - passed, size=7 * paths, passed_size=7 * passed, steps=0
        )


def _weights(lab: Lab) -> Evidence:
    tally = splitting.run(_Quarters(), [1, 2, 3], [400, 40, 120, 8])
    chance = math.pow(4, -4)
    return Evidence(
        checks=[
            identity("probability", tally.successes / tally.trials, chance, 1e-12),
            identity("relative probability", tally.reached[-1] / tally.trials, 7 * chance, 1e-12),
        ]
    )


GUARDS = [
    Guard(
        id="estimator.cut-short",
        says="Trials that are cut short count as unfinished, never as lost.",
        evidence=_cut_short,
    ),
    Guard(
        id="estimator.weights",
        says="Splitting multiplies the chances of its stages, whatever their efforts.",
        evidence=_weights,
    ),
]
