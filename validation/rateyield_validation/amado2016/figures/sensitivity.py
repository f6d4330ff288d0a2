"""How far each choice that the paper leaves open moves the results."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from rateyield import Model
from rateyield.parameters import CONVENTIONS
from rateyield_validation.amado2016.claims.common import listed
from rateyield_validation.amado2016.measuring import relatives, size, sizes
from rateyield_validation.amado2016.published import FIGURE_4B
from rateyield_validation.harness.claims import Claim, Evidence, Figure, Table
from rateyield_validation.harness.estimates import Estimate, ratio
from rateyield_validation.harness.lab import Lab
from rateyield_validation.harness.results import shown

_CHOICES = {
    "A group splits on exceeding P_max": {"split_at": "exceed"},
    "The mutant starts with no energy": {"mutant_energy": "zero"},
    "The mutant is placed by group": {"mutant_place": "group"},
}
_FIXATIONS = {
    "Fixation, defaults": Model(),
    "Figure 4b, P_max = 5": FIGURE_4B.replace(group_max=5),
    "Figure 4b, P_max = 17": FIGURE_4B.replace(group_max=17),
    "Fixation, m = 10⁻⁴": Model(migration=1e-4),
}
_EFFORT = 0.3  # of the samples behind the slower claims' own verdicts
_FIRM = ("reproduced", "corrected", "not-reproduced")


def _headlines(lab: Lab, **settings: Any) -> list[Estimate]:
    (stationary,) = sizes(lab, {0: Model()}, **settings).values()
    return [size(stationary), *relatives(lab, _FIXATIONS, 0.03, **settings).values()]


def _verdicts(lab: Lab, claims: Sequence[Claim]) -> dict[str, str]:
    return {claim.id: shown(claim, claim.evidence(lab))["verdict"] for claim in claims}


def _again(lab: Lab, claims: Sequence[Claim]) -> dict[str, str]:
    cheap = [claim for claim in claims if claim.profile == "gate"]
    dear = [claim for claim in claims if claim.profile != "gate"]
    return _verdicts(lab, cheap) | _verdicts(replace(lab, effort=_EFFORT * lab.effort), dear)


def sensitivity(claims: Sequence[Claim]) -> Figure:
    """The verdicts of those claims that name conventions are found again under each."""
    claims = [claim for claim in claims if "conventions" in claim.conditions]

    def evidence(lab: Lab) -> Evidence:
        usual, verdicts = _headlines(lab), _verdicts(lab, claims)
        factors: dict[str, Sequence[Estimate | None]] = {}
        changed, unsettled = {}, {}
        for name, variant in _CHOICES.items():
            varied = replace(lab, variant=variant)
            factors[name] = list(map(ratio, _headlines(varied), usual))
            again = {id: v for id, v in _again(varied, claims).items() if v != verdicts[id]}
            changed[name] = {
                id: v for id, v in again.items() if v in _FIRM and verdicts[id] in _FIRM
            }
            unsettled[name] = [id for id, v in again.items() if v not in _FIRM]
        notes = {
            name: "; ".join(f"{id}: {v.replace('-', ' ')}" for id, v in found.items()) or "none"
            for name, found in changed.items()
        }
        dependent = {id for found in changed.values() for id in found}
        together = _headlines(replace(lab, variant=CONVENTIONS["figure"]))
        factors["All three: the figure conventions"] = list(map(ratio, together, usual))
        factors["A burn-in of 2,000 steps"] = list(map(ratio, _headlines(lab, burn_in=2000), usual))
        rows = [
            [name, *("" if e is None else f"× {e}" for e in row), notes.get(name, "not run again")]
            for name, row in factors.items()
        ]
        return Evidence(
            finding=f"We tested {len(claims)} claims again under each of the three conventions. "
            f"The verdicts that change are those of {listed(sorted(dependent))}. The "
            "slower claims got "
            f"{_EFFORT:.0%} of their samples, which leaves some open.",
            tables=[
                Table(
                    title="Headline numbers, and the factor by which each choice "
                    "moves them (99% intervals)",
                    header=["Choice", "Cells, defaults", *_FIXATIONS, "Verdicts that change"],
                    rows=[["The text conventions", *map(str, usual), ""], *rows],
                ),
                Table(
                    title="Verdicts that were left open under a choice",
                    header=["Choice", "Claims"],
                    rows=[[name, listed(ids)] for name, ids in unsettled.items()],
                ),
            ],
        )

    return Figure(
        id="sensitivity",
        title="One choice at a time",
        section="sensitivity",
        says="The paper leaves some details open. Each row changes one of our choices.",
        evidence=evidence,
    )
