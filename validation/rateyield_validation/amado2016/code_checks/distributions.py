"""Whole distributions, where a mean could hide a fault: times to fixation and sizes of groups."""

from rateyield import Model
from rateyield_validation.amado2016.experiments import both_simulators
from rateyield_validation.amado2016.experiments.both_simulators import Start
from rateyield_validation.harness.checks import agreement, distribution
from rateyield_validation.harness.claims import CodeCheck, Evidence
from rateyield_validation.harness.lab import Lab

# Few cells with short lives, so that the slow simulator sees many fixations.
_SMALL = Model(influx=4, death_rate=0.1, atp_max=5, epsilon=2, delta=0.4)
_SETTINGS: dict[str, tuple[Model, Start]] = {
    "P_max = 6": (_SMALL.replace(group_max=6), [[(0, 2, 7.0), (1, 1, 4.0)], [(1, 2, 9.0)]]),
    "well mixed": (_SMALL.replace(well_mixed=True), [[(0, 2, 7.0), (1, 3, 4.0)]]),
}
_BATCHES = 10


def _fixation_times(lab: Lab) -> Evidence:
    arguments = [{"model": m, "start": start, "runs": 300} for m, start in _SETTINGS.values()]
    engine, reference = (
        [[time for batch in batches for time in batch] for batches in found]
        for found in (
            lab.batches(both_simulators.engine_times, lab.size(_BATCHES), arguments, 0.01),
            lab.batches(both_simulators.reference_times, lab.size(_BATCHES), arguments, 0.1),
        )
    )
    pairs = zip(_SETTINGS, engine, reference, strict=True)
    return Evidence(checks=[agreement(name, fast, slow, catch=0.25) for name, fast, slow in pairs])


def _group_sizes(lab: Lab) -> Evidence:
    from scipy.stats import binom

    def sizes(function: both_simulators.Sizes, **arguments: object) -> list[int]:
        batches = lab.replicates(function, lab.size(_BATCHES), runs=300, **arguments)
        return [size for batch in batches for size in batch]

    growing = {"model": _SMALL.replace(influx=8, group_max=9), "start": [[(1, 4, 7.0)]] * 2}
    engine = sizes(both_simulators.engine_group_sizes, steps=30, **growing)
    reference = sizes(both_simulators.reference_group_sizes, steps=30, **growing)
    starved, cells, steps = Model(atp_max=1e-40, group_max=25), 24, 50
    left = sizes(
        both_simulators.engine_group_sizes, model=starved, start=[[(1, cells, 1.0)]], steps=steps
    )
    law = binom(cells, (1 - starved.death_rate) ** steps)
    return Evidence(
        checks=[
            agreement("growing, against the reference", engine, reference, catch=0.1),
            distribution("starved, against the binomial", left, law, catch=0.03),
        ]
    )


FIXATION_TIMES = CodeCheck(
    id="engine.fixation-times",
    says="One strain takes over after the same time, in distribution, in both simulators.",
    evidence=_fixation_times,
)
GROUP_SIZES = CodeCheck(
    id="engine.group-sizes",
    says="The sizes of groups have the right distribution.",
    evidence=_group_sizes,
)
