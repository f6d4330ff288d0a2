"""How the size of groups matters (Figure 4)."""

from collections.abc import Iterable
from dataclasses import replace

from rateyield.plotting.panels import Axis, Curves, Series
from rateyield_validation.amado2016.charts import RELATIVE, by_name, points
from rateyield_validation.amado2016.claims.common import (
    FROM_A_CURVE,
    FROM_A_MAP,
    SIDE,
    TEXT,
    brief,
    listed,
    span,
)
from rateyield_validation.amado2016.crossing import crossing
from rateyield_validation.amado2016.measuring import relatives
from rateyield_validation.amado2016.published import FIGURE_4B, published
from rateyield_validation.harness.claims import Claim, Evidence, Explanation
from rateyield_validation.harness.estimates import Estimate, ratio
from rateyield_validation.harness.lab import Lab
from rateyield_validation.harness.margins import Absolute, Side
from rateyield_validation.harness.verdicts import above, below, near

_SHARP_UP_TO = 15  # larger groups live so long that precision becomes dear
_MOST_RISE = 1.15
SIZE_AXIS = Axis("P_max")


def size_curve(lab: Lab, sizes: Iterable[int], conventions: str = "text") -> dict[int, Estimate]:
    """Figure 4b's curve."""
    base = FIGURE_4B.replace(conventions=conventions)
    models = {size: base.replace(group_max=size) for size in sizes}
    small = {size: model for size, model in models.items() if size <= _SHARP_UP_TO}
    middle = {size: model for size, model in models.items() if _SHARP_UP_TO < size < 20}
    large = {size: model for size, model in models.items() if size >= 20}
    return relatives(lab, small, 0.025) | relatives(lab, middle, 0.05) | relatives(lab, large, 0.12)


def _grid(
    lab: Lab, sizes: Iterable[int], deltas: Iterable[float], precision: float
) -> dict[tuple[int, float], Estimate]:
    models = {(p, d): FIGURE_4B.replace(group_max=p, delta=d) for d in deltas for p in sizes}
    return relatives(lab, models, precision, budget=4)


def _monotone(lab: Lab) -> Evidence:
    found = size_curve(lab, range(2, 22))
    pairs = {size: ratio(found[size + 2], found[size]) for size in range(2, 18)}
    singles = {size: ratio(found[size + 1], found[size]) for size in range(2, _SHARP_UP_TO)}
    pairs[19] = ratio(found[21], found[19])
    return Evidence(
        comparisons=[
            *(below(f"P_max = {size + 2} ÷ {size}", e, 1) for size, e in pairs.items()),
            *(below(f"P_max = {size + 1} ÷ {size}", e, _MOST_RISE) for size, e in singles.items()),
        ],
        finding=f"Relative fixation goes from {brief(found[2])} at P_max = 2 to {brief(found[21])} "
        f"at 21. Two more cells multiply it by {span(pairs.values(), 2)}, and one more by "
        f"{span(singles.values(), 2)}.",
        panels=[
            Curves(
                "Against group size",
                SIZE_AXIS,
                Axis(RELATIVE, "log"),
                [points("", found, found.values(), "joined")],
                1,
            )
        ],
    )


def over_published(lab: Lab, conventions: str) -> dict[int, Estimate]:
    values = published()
    found = size_curve(lab, values, conventions)
    return {size: found[size].scaled(1 / value) for size, value in values.items()}


def residuals(ratios: dict[str, dict[int, Estimate]]) -> Curves:
    series = [points(f"{name} conventions", row, row.values()) for name, row in ratios.items()]
    band = FROM_A_CURVE.around(1)
    return Curves("Residuals", SIZE_AXIS, Axis("ours ÷ published"), series, 1, band)


def published_series() -> Series:
    sizes, values = zip(*published().items(), strict=True)
    return Series("published", sizes, values, style="joined", colour=3)


def _published_curve(lab: Lab) -> Evidence:
    text = over_published(lab, "text")
    figure = over_published(replace(lab, variant={}), "figure")
    least, most = FROM_A_CURVE.around(1)
    close = sum(least <= e.value <= most for e in figure.values())
    return Evidence(
        comparisons=[near(f"ours ÷ published, P_max = {size}", e, 1) for size, e in text.items()],
        finding=f"The model as the text describes it gives {span(text.values())} times the "
        f"published values. With three changes, chosen to fit these points, it gives "
        f"{span(figure.values())} times, and {close} of the {len(figure)} points are within 25%.",
        panels=[residuals({"text": text, "figure": figure})],
    )


def _critical(lab: Lab) -> Evidence:
    sizes, deltas = (5, 10, 14, 16, 18, 20, 22), (0.1, 0.175, 0.25, 0.325, 0.4)
    found = _grid(lab, sizes, deltas, 0.1)
    rows = {delta: [found[size, delta] for size in sizes] for delta in deltas}
    places = {delta: crossing(sizes, row) for delta, row in rows.items()}

    def place(delta: float) -> str:
        if not any(estimate.value for estimate in rows[delta]):
            return f"none at Δ = {delta}, where no mutant fixed"
        edges = {sizes[0]: f"{sizes[0]} or less", sizes[-1]: f"over {sizes[-1]}"}
        value = places[delta].value
        return f"{edges.get(int(value)) if value in edges else f'{value:.0f}'} at Δ = {delta}"

    series = [points(f"Δ = {delta}", sizes, row, "joined") for delta, row in rows.items()]
    return Evidence(
        comparisons=[near(f"critical P_max, Δ = {delta}", e, 17) for delta, e in places.items()],
        finding=f"The critical size is {listed(map(place, deltas))}. It is interpolated between "
        "even sizes, which can put it one cell too high.",
        panels=[
            Curves(
                "The crossing", SIZE_AXIS, Axis(RELATIVE, "log"), series, 1, marks=[(17, "paper")]
            )
        ],
    )


def _critical_rises(lab: Lab) -> Evidence:
    deltas = (0.04, 0.06, 0.25)
    found = _grid(lab, (22,), deltas, 0.1)
    *small, middle = found.values()
    return Evidence(
        comparisons=[
            *(above(f"P_max = 22, Δ = {d}", e, 1) for d, e in zip(deltas, small, strict=False)),
            below("P_max = 22, Δ = 0.25", middle, 1),
        ],
        finding=f"At P_max = 22 and Δ = {listed(deltas)}, relative fixation is "
        f"{listed(map(brief, found.values()))}.",
        panels=[
            by_name(
                "P_max = 22",
                Axis(RELATIVE, "log"),
                [f"Δ = {d}" for d in deltas],
                {"": found.values()},
                1,
            )
        ],
    )


def _sixty_fold(lab: Lab) -> Evidence:
    deltas = (0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.39)
    found = list(_grid(lab, (5,), deltas, 0.025).values())
    # The largest of several values lies between the largest of their ends.
    best = max(found, key=lambda e: e.value)
    top = replace(best, low=max(e.low for e in found), high=max(e.high for e in found))
    series = [
        points("ours", deltas, found, "joined"),
        Series("published", [0.25], [published()[5]], colour=3),
    ]
    return Evidence(
        comparisons=[
            near("largest value over Δ", top, 60),
            below(f"Δ = {deltas[0]} ÷ the largest", ratio(found[0], top), 1),
            below(f"Δ = {deltas[-1]} ÷ the largest", ratio(found[-1], top), 1),
        ],
        finding=f"At P_max = 5 the largest value is {top}, at Δ = {deltas[found.index(best)]}. "
        f"The paper's own Figure 4b shows {published()[5]:g} at Δ = 0.25.",
        panels=[
            Curves("P_max = 5", Axis("Δ"), Axis(RELATIVE), series, 60, FROM_A_CURVE.around(60))
        ],
    )


def _flat_when_large(lab: Lab) -> Evidence:
    sizes, deltas = (16, 20), (0.175, 0.25, 0.325)
    found = _grid(lab, sizes, deltas, 0.1)
    ratios = {(p, d): ratio(e, found[p, 0.25]) for (p, d), e in found.items() if d != 0.25}
    series = [
        points(f"P_max = {p}", deltas, (found[p, d] for d in deltas), "joined") for p in sizes
    ]
    return Evidence(
        comparisons=[
            near(f"Δ = {d} ÷ Δ = 0.25, P_max = {p}", e, 1) for (p, d), e in ratios.items()
        ],
        finding=f"From Δ = {deltas[0]} to {deltas[-1]}, values are {span(ratios.values(), 2)} "
        "times those at Δ = 0.25.",
        panels=[Curves("Large groups", Axis("Δ"), Axis(RELATIVE, "log"), series, 1)],
    )


MONOTONE = Claim(
    id="group-size.monotone",
    where="Figure 4b",
    says="Relative fixation falls as groups grow.",
    margin=Side(
        because="every step of two cells must fall. The published curve is level from one size to "
        f"the next in places, so a step of one need only not rise by {_MOST_RISE - 1:.0%}"
    ),
    conditions=TEXT,
    profile="review",
    evidence=_monotone,
)
PUBLISHED_CURVE = Claim(
    id="group-size.published-curve",
    where="Figure 4b",
    says="Relative fixation has the values that Figure 4b shows.",
    margin=FROM_A_CURVE,
    conditions=TEXT,
    explanation=Explanation(
        why="The code behind the figure probably differs from the text in small ways. Our "
        "figure conventions split a group only when it exceeds P_max, start the mutant with no "
        "energy, and place it by choosing a group first. They were picked on these same points "
        "and the authors have not confirmed them, so their agreement is a fit, not a confirmation.",
        consequence="Both versions fall with group size in the same way, so the argument stands. "
        "Single values in the paper's figures should not be compared with another "
        "implementation's without knowing these details.",
    ),
    profile="review",
    evidence=_published_curve,
)
CRITICAL = Claim(
    id="group-size.critical",
    where="Figure 4a",
    says="For Δ from 0.1 to 0.4, the efficient strain is favoured up to a group size of about 17.",
    margin=Absolute(2, because="the curve falls in steps of two cells"),
    conditions=TEXT,
    explanation=Explanation(
        why="The ends of that range are special. Near Δ = 1/(Γε) the dilemma fades, so group size "
        "matters less. At Δ = 1/Γ an efficient group no longer outgrows a fast one, so no group "
        "size helps. With Figure 4's Γ = 2.5 and ε = 5, these are 0.08 and 0.4.",
        consequence="There is a critical group size, and inside the range it is close to the "
        "paper's. Only the two ends, which the paper gives in round numbers, lie outside it.",
    ),
    profile="review",
    evidence=_critical,
)
CRITICAL_RISES = Claim(
    id="group-size.critical-rises",
    where="Figure 4a",
    says="At small Δ that critical size rises again.",
    margin=SIDE,
    conditions=TEXT,
    profile="review",
    evidence=_critical_rises,
)
SIXTY_FOLD = Claim(
    id="group-size.sixty-fold",
    where="Section 3.3",
    says="At P_max = 5, relative fixation peaks at about sixty, at an intermediate Δ.",
    margin=FROM_A_CURVE,
    conditions=TEXT,
    profile="review",
    evidence=_sixty_fold,
)
FLAT_WHEN_LARGE = Claim(
    id="group-size.flat-when-large",
    where="Figure 4a",
    says="In large groups, relative fixation hardly depends on Δ over a broad range.",
    margin=FROM_A_MAP,
    conditions=TEXT,
    profile="review",
    evidence=_flat_when_large,
)
