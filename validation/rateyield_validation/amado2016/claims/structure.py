"""Where groups favour the efficient strain and mixing does not (Figure 2)."""

from rateyield import Model
from rateyield.plotting.panels import Axis, Curves
from rateyield_validation.amado2016.charts import RELATIVE, by_name
from rateyield_validation.amado2016.claims.common import SIDE, TEXT, brief, listed, span
from rateyield_validation.amado2016.claims.invasion_curve import conflict_delta, curve_delta
from rateyield_validation.amado2016.measuring import relatives
from rateyield_validation.harness.claims import Claim, Correction, Evidence, Explanation
from rateyield_validation.harness.estimates import Estimate
from rateyield_validation.harness.lab import Lab
from rateyield_validation.harness.verdicts import above, below

_GAMMAS = (0.5, 1.5, 5)
_PRECISION = 0.1


def _measure(lab: Lab, models: list[Model], well_mixed: bool = False) -> dict[str, Estimate]:
    named = {
        f"Γ = {m.gamma:g}, Δ = {m.delta:.3g}": m.replace(well_mixed=well_mixed) for m in models
    }
    return relatives(lab, named, _PRECISION, budget=3)


def _panel(title: str, series: dict[str, dict[str, Estimate]]) -> Curves:
    names = list(next(iter(series.values())))
    values = {label: found.values() for label, found in series.items()}
    return by_name(title, Axis(RELATIVE, "log"), names, values, 1)


def _past_curve(*factors: float) -> list[Model]:
    bases = [Model(gamma=gamma) for gamma in _GAMMAS]
    return [b.replace(delta=round(f * curve_delta(b), 4)) for b in bases for f in factors]


def _wider_region(lab: Lab) -> Evidence:
    inside, outside = _past_curve(0.6, 0.9), _past_curve(3)
    groups = _measure(lab, inside + outside)
    mixed = _measure(lab, inside + outside, well_mixed=True)
    beyond = list(groups)[len(inside) :]
    return Evidence(
        comparisons=[
            *(above(f"in groups, {name}", e, 1) for name, e in groups.items()),
            *(below(f"well mixed, {name}", mixed[name], 1) for name in beyond),
        ],
        finding="Where a well-mixed efficient mutant has at most "
        f"{span([max(mixed[name].high for name in beyond)], 1)} of a neutral mutant's chance to "
        f"take over, one in groups has {span((groups[name] for name in beyond), 2)} times that "
        "chance.",
        panels=[_panel("Groups against mixing", {"in groups": groups, "well mixed": mixed})],
    )


def _beyond_conflict(lab: Lab) -> Evidence:
    bases = [Model(gamma=gamma) for gamma in _GAMMAS]
    found = _measure(lab, [b.replace(delta=round(5 * conflict_delta(b), 3)) for b in bases])
    return Evidence(
        comparisons=[above(f"in groups, {name}", e, 1) for name, e in found.items()],
        finding="At five times the Δ at which the dilemma begins, relative fixation in groups is "
        f"{span(found.values())}.",
        panels=[_panel("Well inside the dilemma", {"": found})],
    )


def _delta_near_one(lab: Lab) -> Evidence:
    found = _measure(lab, [Model(gamma=gamma, delta=0.95) for gamma in (0.3, 0.5, 0.8, 1.2)])
    favoured, (far,) = dict(list(found.items())[:-1]), list(found.values())[-1:]
    return Evidence(
        comparisons=[above(f"in groups, {name}", e, 1) for name, e in favoured.items()],
        finding=f"At Δ = 0.95, relative fixation is {span(favoured.values())} for Γ from 0.3 to "
        f"0.8. At Γ = 1.2 it is {brief(far)}.",
        panels=[_panel("In groups, at Δ near 1", {"": found})],
    )


def _three_regions(lab: Lab) -> Evidence:
    found = _measure(lab, [Model(delta=delta) for delta in (0.04, 0.3, 0.8)])
    (first, second, third), values = found, list(found.values())
    return Evidence(
        comparisons=[
            above(f"no dilemma, {first}", found[first], 1),
            above(f"dilemma, {second}", found[second], 1),
            below(f"dilemma, {third}", found[third], 1),
        ],
        finding=f"At Γ = 1.5 the dilemma begins at Δ = {conflict_delta(Model()):.3f}. At Δ = 0.04, "
        f"0.3 and 0.8, relative fixation is {listed(map(brief, values))}.",
        panels=[_panel("In groups", {"": found})],
    )


def _mixed_cutoff(lab: Lab) -> Evidence:
    found = _measure(lab, [Model(gamma=gamma, delta=0.1) for gamma in _GAMMAS], well_mixed=True)
    inside, outside = (_measure(lab, _past_curve(f), well_mixed=True) for f in (0.8, 1.25))
    return Evidence(
        comparisons=[below(name, e, 1) for name, e in found.items()],
        corrected=[
            *(above(f"inside the curve, {name}", e, 1) for name, e in inside.items()),
            *(below(f"outside the curve, {name}", e, 1) for name, e in outside.items()),
        ],
        finding=f"At Δ = 0.1 and Γ = {listed(_GAMMAS)}, relative fixation is "
        f"{listed(map(brief, found.values()))}.",
        panels=[_panel("Well mixed", {"": found})],
    )


WIDER_REGION = Claim(
    id="structure.wider-region",
    where="Abstract, Figure 2",
    says="Groups favour the efficient strain wherever mixing does, and over a larger region.",
    margin=SIDE,
    conditions=TEXT,
    profile="review",
    evidence=_wider_region,
)
BEYOND_CONFLICT = Claim(
    id="structure.beyond-conflict",
    where="Figure 2",
    says="In groups, the efficient strain is favoured well past the social-conflict line.",
    margin=SIDE,
    conditions=TEXT,
    evidence=_beyond_conflict,
)
DELTA_NEAR_ONE = Claim(
    id="structure.delta-near-one",
    where="Figure 2",
    says="Part of that region remains as Δ nears 1.",
    margin=SIDE,
    conditions=TEXT,
    profile="review",
    evidence=_delta_near_one,
)
THREE_REGIONS = Claim(
    id="structure.three-regions",
    where="Section 3.3, Figure 3",
    says="In groups, rising Δ leads from no dilemma, to one that the efficient strain wins, to "
    "one that it loses.",
    margin=SIDE,
    conditions=TEXT,
    profile="review",
    evidence=_three_regions,
)
MIXED_CUTOFF = Claim(
    id="structure.mixed-cutoff",
    where="Figure 2",
    says="Well mixed, the efficient strain is already unlikely to invade near Δ = 0.1.",
    margin=SIDE,
    conditions=TEXT,
    correction=Correction(
        says="The cut-off is the invasion curve, near Δ = 1/(Γε).",
        formula=r"\Delta \approx \frac{1}{\Gamma\varepsilon}",
        margin=SIDE,
    ),
    explanation=Explanation(
        why="At ε = 10 the curve lies below Δ = 0.1 only when Γ is above about 1.",
        consequence="The sentence is an example, and holds for the Γ > 1 that the paper treats as "
        "the hard case. The paper's own curve is the general statement.",
    ),
    evidence=_mixed_cutoff,
)
