"""How long fixation takes."""

from itertools import pairwise

from rateyield import Fixation, Model
from rateyield.estimate.intervals import ratio_and_se, student
from rateyield.number_text import number
from rateyield.plotting.panels import Axis, Curves
from rateyield_validation.amado2016.charts import by_name, points
from rateyield_validation.amado2016.claims.common import SIDE, listed
from rateyield_validation.amado2016.claims.group_size import SIZE_AXIS
from rateyield_validation.amado2016.measuring import fixations
from rateyield_validation.amado2016.published import FIGURE_4B
from rateyield_validation.harness.claims import Claim, Evidence
from rateyield_validation.harness.estimates import CONFIDENCE, Estimate, ratio
from rateyield_validation.harness.lab import Lab
from rateyield_validation.harness.verdicts import above


def _time(result: Fixation) -> Estimate:
    tallies = result.tallies
    value, se = ratio_and_se([t.ages for t in tallies], [t.successes for t in tallies])
    low, high = student(value, se, len(tallies), CONFIDENCE)
    return Estimate(
        value, low, high, "ratio of sums, Student's t", len(tallies), "populations", result.flagged
    )


def _fixation_time(lab: Lab) -> Evidence:
    sizes, rates = (2, 5, 10, 15, 20), (0, 1e-4, 2e-4)
    by_size = fixations(
        lab, {p: FIGURE_4B.replace(group_max=p) for p in sizes}, precision=0.1, budget=5
    )
    others = {f"m = {number(m)}": Model(migration=m) for m in rates}
    others |= {
        "Δ = 0.04": Model(delta=0.04),
        "Δ = 0.04, well mixed": Model(delta=0.04, well_mixed=True),
    }
    times = {size: _time(result) for size, result in by_size.items()}
    elsewhere = [
        _time(result) for result in fixations(lab, others, precision=0.1, budget=5).values()
    ]
    y = Axis("steps to fixation", "log")
    return Evidence(
        comparisons=[
            above(f"P_max = {b} ÷ {a}", ratio(times[b], times[a]), 1) for a, b in pairwise(sizes)
        ],
        finding=f"At P_max = {listed(sizes)}, mutants that fix take a mean of "
        f"{listed(number(e.value) for e in times.values())} steps. A cell's "
        "generation is about 69.",
        panels=[
            Curves(
                "Γ = 2.5, Δ = 0.25, ε = 5",
                SIZE_AXIS,
                y,
                [points("", sizes, times.values(), "joined")],
            ),
            by_name("From the defaults", y, list(others), {"": elsewhere}),
        ],
    )


FIXATION_TIME = Claim(
    id="branching.fixation-time",
    where="Ours",
    says="Fixation takes longer in larger groups, which live longer and so turn over more slowly.",
    margin=SIDE,
    profile="review",
    evidence=_fixation_time,
)
