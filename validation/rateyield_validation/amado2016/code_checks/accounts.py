"""Rule 5 for the estimators: counts and weights whose right values are known."""

import math
from dataclasses import replace

from rateyield import Model
from rateyield.engine.simulation import Simulation
from rateyield.engine.streams import Stream
from rateyield.estimate import splitting
from rateyield.estimate.settling import settle
from rateyield.estimate.splitting import Attempt
from rateyield_validation.amado2016.experiments.engine_setup import Random, on_engine
from rateyield_validation.amado2016.measuring import fixations, sizes
from rateyield_validation.harness.checks import identity
from rateyield_validation.harness.claims import CodeCheck, Evidence
from rateyield_validation.harness.lab import Lab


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


def _steps_of_burn_in(random: Random, burn_in: int) -> int:
    def work(simulation: Simulation, stream: Stream, _: Random) -> int:
        settle(simulation, "fast", burn_in, stream)
        return int(simulation.totals["steps"])

    return on_engine(work, random, Model(), 300)


def _burn_in(lab: Lab) -> Evidence:
    (steps,) = lab.replicates(_steps_of_burn_in, 1, burn_in=1003)
    # Founders have a quarter fewer groups. The tolerance is over ten standard errors.
    first, later = (sizes(lab, {0: Model()}, steps=span)[0].mean_groups for span in (1, 5000))
    return Evidence(
        checks=[
            identity("it runs the steps asked for", steps, 1003),
            identity("groups have settled in the first step after it", first, later, 0.12),
        ]
    )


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


CODE_CHECKS = [
    CodeCheck(id="estimator.burn-in", says="The burn-in is really run.", evidence=_burn_in),
    CodeCheck(
        id="estimator.cut-short",
        says="Trials that are cut short count as unfinished, never as lost.",
        evidence=_cut_short,
    ),
    CodeCheck(
        id="estimator.weights",
        says="Splitting multiplies the chances of its stages, whatever their efforts.",
        evidence=_weights,
    ),
]
