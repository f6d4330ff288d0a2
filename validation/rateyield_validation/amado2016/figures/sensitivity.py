"""How far each choice that the paper leaves open moves the results."""

from dataclasses import replace
from typing import Any

from rateyield import Model
from rateyield.number_text import number
from rateyield.parameters import CONVENTIONS
from rateyield_validation.amado2016.measuring import relatives, size, sizes
from rateyield_validation.amado2016.published import FIGURE_4B
from rateyield_validation.harness.claims import Evidence, Figure, Table
from rateyield_validation.harness.estimates import Estimate, ratio
from rateyield_validation.harness.lab import Lab

_CHOICES = {
    "A group splits on exceeding P_max": {"split_at": "exceed"},
    "The mutant starts with no energy": {"mutant_energy": "zero"},
    "The mutant is placed by group": {"mutant_place": "group"},
    "Those three: the figure conventions": CONVENTIONS["figure"],
    "Placing the mutant can miss": {"mutant_place": "overshoot"},
    "That and the first: the published conventions": CONVENTIONS["published"],
}
_FIXATIONS = {
    "Fixation, defaults": Model(),
    "Figure 4b, P_max = 5": FIGURE_4B.replace(group_max=5),
    "Figure 4b, P_max = 17": FIGURE_4B.replace(group_max=17),
    "Fixation, m = 10⁻⁴": Model(migration=1e-4),
}


def _headlines(lab: Lab, **settings: Any) -> list[Estimate]:
    (stationary,) = sizes(lab, {0: Model()}, **settings).values()
    return [size(stationary), *relatives(lab, _FIXATIONS, 0.02, **settings).values()]


def _evidence(lab: Lab) -> Evidence:
    usual = _headlines(lab)
    found = {name: _headlines(replace(lab, variant=choice)) for name, choice in _CHOICES.items()}
    found["A burn-in of 2,000 steps"] = _headlines(lab, burn_in=2000)
    factors = {name: list(map(ratio, row, usual)) for name, row in found.items()}
    least, *_, most = sorted(e.value for row in factors.values() for e in row[1:])
    rows = [[name, *(f"× {e}" for e in row)] for name, row in factors.items()]
    return Evidence(
        finding=f"These choices multiply relative fixation by {number(least, 2)} to "
        f"{number(most, 2)}. Whether a verdict changes under the published conventions is shown "
        "with each claim.",
        tables=[
            Table(
                title="Headline numbers, and each choice's factor on them (99% intervals)",
                header=["Choice", "Cells, defaults", *_FIXATIONS],
                rows=[["The text conventions", *map(str, usual)], *rows],
            )
        ],
    )


SENSITIVITY = Figure(
    id="sensitivity",
    title="One choice at a time",
    section="sensitivity",
    says="The paper leaves some details open. Each row changes one of our choices.",
    evidence=_evidence,
)
