"""The shape of relative fixation against Δ (Figure 3)."""

import math
from dataclasses import replace
from functools import partial
from itertools import pairwise

from rateyield import Model
from rateyield.number_text import number
from rateyield.plotting.panels import Axis, Curves
from rateyield_validation.amado2016 import grids
from rateyield_validation.amado2016.charts import DELTA, GAMMA, by_row, points
from rateyield_validation.amado2016.claims.common import SHAPE, brief, simulated, span
from rateyield_validation.amado2016.claims.structure import OUR_ROWS, Rows, both_maps, whole_curves
from rateyield_validation.amado2016.crossing import peak
from rateyield_validation.amado2016.grids import Row
from rateyield_validation.amado2016.measuring import watched_fixation
from rateyield_validation.amado2016.shapes import dip, largest
from rateyield_validation.harness.claims import Evidence
from rateyield_validation.harness.estimates import Estimate, ratio
from rateyield_validation.harness.lab import Lab
from rateyield_validation.harness.margins import Side
from rateyield_validation.harness.verdicts import Comparison, FalseCase, above, at, below

_DEEP = 1.25  # two peaks are distinct if both stand this far above the dip between them
_HUMPS = Side(because="two peaks count as distinct if both stand a quarter above the dip between")


def _humps(rows: Rows, *, two: bool) -> list[Comparison]:
    comparisons = []
    for gamma, row in rows.items():
        values = list(row.values())
        comparisons += at(
            {"Γ": gamma},
            (above if two else below)("peaks ÷ deepest dip", dip(values), _DEEP),
            below("start ÷ top", ratio(values[0], largest(values[1:])), 1),
            below("end ÷ top", ratio(values[-1], largest(values[:-1])), 1),
        )
    return comparisons


def _around_peak(rows: Rows) -> Rows:
    """Those that begin well before the dilemma, at ΓΔ = 0.1, and reach it."""
    return {g: row for g, row in rows.items() if g * min(row) < 0.04 and g * max(row) > 0.15}


def _two_humps(lab: Lab) -> Evidence:
    groups, mixed = map(whole_curves, both_maps(lab))
    depths = [dip(list(row.values())) for row in groups.values()]
    return Evidence(
        comparisons=_humps(groups, two=True),
        false_case=FalseCase("well mixed", _humps(mixed, two=True)),
        answer=f"in groups, the lower of two peaks is {span(depths, 2)} times as high as the dip "
        "between them",
        panels=[by_row("In groups", DELTA, "Γ", groups)],
    )


def _one_hump(lab: Lab) -> Evidence:
    groups, mixed = map(_around_peak, both_maps(lab))
    deepest = max(dip(list(row.values())).value for row in mixed.values())
    tops = [largest(row.values()) for row in mixed.values()]
    return Evidence(
        comparisons=_humps(mixed, two=False),
        false_case=FalseCase("in groups", _humps(groups, two=False)),
        answer=f"well mixed, the curve peaks at {span(tops, 2)} times a neutral mutant's chance, "
        + ("with no dip" if deepest == 1 else f"and its deepest dip is {1 - 1 / deepest:.0%}"),
        panels=[by_row("Well mixed", DELTA, "Γ", mixed)],
    )


def _peak(lab: Lab, row: Row) -> Estimate:
    found = peak([math.log(delta) for delta in row], list(row.values()), lab.seed)
    value, low, high = map(math.exp, (found.value, found.low, found.high))
    return replace(found, value=value, low=low, high=high)


def _first_peak_shared(lab: Lab) -> Evidence:
    groups, mixed = map(whole_curves, both_maps(lab))
    alone = {gamma: _peak(lab, row) for gamma, row in mixed.items()}
    # The dip lies near ΓΔ = 0.2.
    first, second = (
        {
            g: _peak(lab, {d: e for d, e in r.items() if (g * d > 0.2) == late})
            for g, r in groups.items()
        }
        for late in (False, True)
    )

    def test(peaks: Row) -> list[Comparison]:
        return [
            comparison
            for g, e in peaks.items()
            for comparison in at(
                {"Γ": g},
                below(
                    "Δ ÷ the well-mixed peak's", ratio(e, alone[g]), _halfway(alone[g], second[g])
                ),
            )
        ]

    first_at, second_at = ([ratio(row[g], alone[g]) for g in row] for row in (first, second))
    named = {"first, in groups": first, "second, in groups": second, "well mixed": alone}
    series = [points(name, row, row.values(), "joined") for name, row in named.items()]
    return Evidence(
        comparisons=test(first),
        false_case=FalseCase("for the second peak", test(second)),
        answer=f"the first peak in groups lies at {span(first_at, 2)} times the Δ of the "
        f"well-mixed peak, and the second at {span(second_at, 2)} times",
        panels=[Curves("Where the peaks lie", GAMMA, DELTA, series)],
    )


def _halfway(small: Estimate, large: Estimate) -> float:
    return math.sqrt(large.value / small.value)


def _peak_shift(lab: Lab) -> Evidence:
    def test(peaks: Row) -> list[Comparison]:
        return [
            comparison
            for low, high in pairwise(peaks)
            for comparison in at(
                {"Γ": low}, above(f"Δ ÷ that at Γ = {high:g}", ratio(peaks[low], peaks[high]), 1)
            )
        ]

    peaks = {gamma: _peak(lab, row) for gamma, row in _around_peak(both_maps(lab)[1]).items()}
    low, *_, high = peaks
    return Evidence(
        comparisons=test(peaks),
        false_case=FalseCase("with Γ running the other way", test(dict(reversed(peaks.items())))),
        answer=f"the well-mixed peak lies at Δ = {number(peaks[high].value, 2)} for Γ = {high:g}, "
        f"and at {number(peaks[low].value, 2)} for Γ = {low:g}",
        panels=[Curves("The well-mixed peak", GAMMA, DELTA, [points("", peaks, peaks.values())])],
    )


def _why_humps(lab: Lab) -> Evidence:
    def falls(rows: Rows) -> list[Comparison]:
        comparisons = []
        for gamma, row in rows.items():
            ratios = [
                ratio(row[grids.nearest(list(row), 2.2 * delta)], e)
                for delta, e in row.items()
                if gamma * delta < 0.5
            ]
            comparisons += at({"Γ": gamma}, below("most left by doubling Δ", largest(ratios), 1))
        return comparisons

    relative = whole_curves(both_maps(lab)[0])
    found = grids.plane(lab, well_mixed=False)
    chances = {g: {d: found[d, g].chance for d in row} for g, row in relative.items()}
    gamma = grids.nearest(list(chances), 1.5)
    favoured = {g: {d: e for d, e in row.items() if g * d < 1} for g, row in chances.items()}
    first, *_, last = favoured[gamma].values()
    return Evidence(
        comparisons=falls(chances),
        false_case=FalseCase("for relative fixation", falls(relative)),
        answer=f"at Γ = {gamma:g} the chance of fixation itself goes from {brief(first)} to "
        f"{brief(last)} as Δ grows towards 1/Γ",
        finding="The paper plots that chance times the number of resident cells, which grows in "
        "proportion to Δ. The product rises wherever the chance falls more slowly than that. So "
        "the second hump is not a Δ at which efficient mutants do better: they do worse "
        "than in the dip, but among more cells.",
        panels=[by_row("In groups", DELTA, "Γ", favoured, Axis("fixation probability", "log"))],
    )


_claim = partial(simulated, where="Figure 3", margin=SHAPE, our_settings=OUR_ROWS, weight="remark")

TWO_HUMPS = _claim(
    id="structure.two-humps",
    says="In groups, relative fixation has two peaks in Δ.",
    margin=_HUMPS,
    evidence=_two_humps,
    watched=watched_fixation(Model(gamma=3, delta=0.2)),
)
ONE_HUMP = _claim(
    id="structure.one-hump",
    says="Well mixed, relative fixation has one peak in Δ.",
    margin=_HUMPS,
    evidence=_one_hump,
    watched=watched_fixation(Model(delta=0.04, well_mixed=True)),
)
FIRST_PEAK_SHARED = _claim(
    id="structure.first-peak-shared",
    says="The first peak in groups lies at small Δ, as the well-mixed peak does.",
    margin=Side(
        because="the paper gives no distance, so on a logarithmic axis the first peak need only be "
        "nearer to the well-mixed one than to the second"
    ),
    evidence=_first_peak_shared,
    watched=watched_fixation(Model(delta=0.05)),
)
PEAK_SHIFT = _claim(
    id="structure.peak-shift",
    says="The well-mixed peak moves to larger Δ as Γ falls.",
    evidence=_peak_shift,
    watched=watched_fixation(Model(gamma=3, delta=0.02, well_mixed=True)),
)
WHY_HUMPS = _claim(
    id="structure.why-humps",
    where="Ours, on Figure 3",
    says="The chance of fixation itself only falls with Δ. Both humps come from multiplying it by "
    "the number of cells.",
    evidence=_why_humps,
    watched=watched_fixation(Model(delta=0.02)),
)
