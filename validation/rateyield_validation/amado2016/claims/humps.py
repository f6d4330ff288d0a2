"""The shape of relative fixation against Δ (Figure 3)."""

from itertools import pairwise

from rateyield import Model
from rateyield.plotting.panels import Axis, Curves
from rateyield_validation.amado2016.charts import RELATIVE, by_name, log_grid, points
from rateyield_validation.amado2016.claims.common import SHAPE, TEXT, brief, listed, span
from rateyield_validation.amado2016.crossing import peak
from rateyield_validation.amado2016.measuring import FLOOR, UNDEFINED, fixations, relative
from rateyield_validation.harness.claims import Claim, Evidence
from rateyield_validation.harness.estimates import Estimate, ratio
from rateyield_validation.harness.lab import Lab
from rateyield_validation.harness.margins import Factor
from rateyield_validation.harness.verdicts import above, below, near

GAMMAS = (0.75, 1.5, 3)
DELTAS = log_grid(0.01, 1, 33)
Profile = dict[float, Estimate]


def profiles(lab: Lab, well_mixed: bool, deltas: dict[float, list[float]]) -> dict[float, Profile]:
    """Relative fixation for each Γ, at the Δ given for it; undefined where residents die out."""
    base = Model(well_mixed=well_mixed)
    models = {(g, d): base.replace(gamma=g, delta=d) for g, row in deltas.items() for d in row}
    # The first peak is broad, so placing it takes more precision than seeing it.
    sharp = {(g, d): model for (g, d), model in models.items() if 0.035 < g * d < 0.125}
    rest = {key: model for key, model in models.items() if key not in sharp}
    results = fixations(lab, sharp, precision=0.012, budget=5)
    results |= fixations(lab, rest, precision=0.04, budget=2, floor=FLOOR)
    found = {
        key: UNDEFINED if 2 * result.died > result.populations else relative(result)
        for key, result in results.items()
    }
    return {gamma: {delta: found[gamma, delta] for delta in row} for gamma, row in deltas.items()}


def _at_products(lab: Lab, well_mixed: bool, *products: float) -> dict[float, Profile]:
    """Size and selection both go with ΓΔ, so contrasts are fixed in terms of that."""
    return profiles(lab, well_mixed, {g: [round(p / g, 5) for p in products] for g in (1.5, 3)})


def _panel(title: str, found: dict[float, Profile]) -> Curves:
    series = [points(f"Γ = {gamma:g}", row, row.values(), "joined") for gamma, row in found.items()]
    return Curves(title, Axis("Δ", "log"), Axis(RELATIVE), series, 1)


def _two_humps(lab: Lab) -> Evidence:
    found, comparisons = _at_products(lab, False, 0.03, 0.075, 0.225, 0.675, 1.05), []
    for gamma, row in found.items():
        start, first, dip, second, end = row.values()
        contrasts = {
            "start ÷ first peak": (start, first),
            "dip ÷ first peak": (dip, first),
            "dip ÷ second peak": (dip, second),
            "end ÷ second peak": (end, second),
        }
        comparisons += [
            below(f"{n}, Γ = {gamma:g}", ratio(*pair), 1) for n, pair in contrasts.items()
        ]
    return Evidence(
        comparisons=comparisons,
        finding=f"At Γ = 1.5 and Δ = {listed(found[1.5])}, relative fixation is "
        f"{listed(map(brief, found[1.5].values()))}.",
        panels=[_panel("The contrasts, in groups", found)],
    )


def _one_hump(lab: Lab) -> Evidence:
    found, comparisons = _at_products(lab, True, 0.03, 0.06, 0.09, 0.225, 0.675), []
    for gamma, row in found.items():
        start, top, slope, *rest = row.values()
        comparisons += [
            below(f"start ÷ peak, Γ = {gamma:g}", ratio(start, top), 1),
            below(f"far slope ÷ peak, Γ = {gamma:g}", ratio(slope, top), 1),
            below(f"where groups dip, Γ = {gamma:g}", rest[0], 1),
            below(f"where groups peak again, Γ = {gamma:g}", rest[1], 1),
        ]
    return Evidence(
        comparisons=comparisons,
        finding=f"At Γ = 1.5 and Δ = {listed(found[1.5])}, relative fixation is "
        f"{listed(map(brief, found[1.5].values()))}.",
        panels=[_panel("The contrasts, well mixed", found)],
    )


def _first_peaks(lab: Lab, well_mixed: bool) -> dict[float, Estimate]:
    """Searched on one grid for every Γ, up to where the second hump in groups begins."""
    found = profiles(lab, well_mixed, {g: [d for d in DELTAS if g * d < 0.2] for g in GAMMAS})
    return {gamma: peak(list(row), list(row.values()), lab.seed) for gamma, row in found.items()}


def _peaks_panel(groups: dict[float, Estimate], mixed: dict[float, Estimate]) -> Curves:
    series = {"in groups": groups.values(), "well mixed": mixed.values()}
    return by_name("The first peak", Axis("Δ", "log"), [f"Γ = {g:g}" for g in GAMMAS], series)


def _first_peak_shared(lab: Lab) -> Evidence:
    groups, mixed = _first_peaks(lab, False), _first_peaks(lab, True)
    ratios = {gamma: ratio(groups[gamma], mixed[gamma]) for gamma in GAMMAS}
    return Evidence(
        comparisons=[near(f"Δ in groups ÷ well mixed, Γ = {g:g}", e, 1) for g, e in ratios.items()],
        finding=f"In groups, the first peak lies at {span(ratios.values())} times the "
        "well-mixed Δ.",
        panels=[_peaks_panel(groups, mixed)],
    )


def _peak_shift(lab: Lab) -> Evidence:
    peaks = {"in groups": _first_peaks(lab, False), "well mixed": _first_peaks(lab, True)}
    return Evidence(
        comparisons=[
            above(f"Δ at Γ = {low:g} ÷ at {high:g}, {name}", ratio(found[low], found[high]), 1)
            for name, found in peaks.items()
            for low, high in pairwise(GAMMAS)
        ],
        finding=f"Well mixed, at Γ = {listed(GAMMAS)} the peak lies at Δ = "
        f"{listed(f'{e.value:.2g}' for e in peaks['well mixed'].values())}.",
        panels=[_peaks_panel(*peaks.values())],
    )


TWO_HUMPS = Claim(
    id="structure.two-humps",
    where="Figure 3",
    says="In groups, relative fixation has two peaks in Δ.",
    margin=SHAPE,
    conditions=TEXT,
    profile="review",
    evidence=_two_humps,
)
ONE_HUMP = Claim(
    id="structure.one-hump",
    where="Figure 3",
    says="Well mixed, it has one peak.",
    margin=SHAPE,
    conditions=TEXT,
    profile="review",
    evidence=_one_hump,
)
FIRST_PEAK_SHARED = Claim(
    id="structure.first-peak-shared",
    where="Figure 3",
    says="The first peak in groups lies where the well-mixed peak does.",
    margin=Factor(
        1.5, because="the second peak, from which it must be told, is about ε times further"
    ),
    conditions=TEXT,
    profile="review",
    evidence=_first_peak_shared,
)
PEAK_SHIFT = Claim(
    id="structure.peak-shift",
    where="Figure 3",
    says="That peak moves to larger Δ as Γ falls.",
    margin=SHAPE,
    conditions=TEXT,
    profile="review",
    evidence=_peak_shift,
)
