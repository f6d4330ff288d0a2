"""The paper's figures, drawn again from our simulations."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from rateyield import Model
from rateyield.plotting.panels import Axis, Curves, HeatMap, Series
from rateyield.predictions import paper
from rateyield_validation.amado2016.charts import RELATIVE, curve, log_grid, points
from rateyield_validation.amado2016.claims import group_size, humps, migration, uptake
from rateyield_validation.amado2016.claims.invasion_curve import conflict_delta
from rateyield_validation.amado2016.figures import maps
from rateyield_validation.amado2016.figures.maps import Grid
from rateyield_validation.amado2016.measuring import (
    HORIZON,
    Key,
    predictions,
    relative,
    run_fixations,
)
from rateyield_validation.amado2016.published import FIGURE_4B
from rateyield_validation.harness.claims import Evidence, Figure
from rateyield_validation.harness.estimates import Estimate
from rateyield_validation.harness.lab import Lab

_DELTA, _GAMMA = Axis("Δ", "log"), Axis("Γ", "log")
_DELTAS, _GAMMAS = log_grid(0.01, 1, 24), log_grid(0.1, 15, 24)
_PLANES = {
    "In groups": Grid(_DELTA, _GAMMA, _DELTAS, _GAMMAS, lambda d, g: Model(gamma=g, delta=d)),
    "Well mixed": Grid(
        _DELTA, _GAMMA, _DELTAS, _GAMMAS, lambda d, g: Model(gamma=g, delta=d, well_mixed=True)
    ),
}
_MAP_SAMPLE, _CURVE_SAMPLE = (40, 10_000), (40, 100_000)


def _map_notes(panels: list[HeatMap]) -> str:
    """What the cells' marks mean, and how sure their values are."""
    widths = [
        high / value
        for panel in panels
        for row in zip(panel.values, panel.high, strict=True)
        for value, high in zip(*row, strict=True)
        if value and high and value > maps.FLOOR
    ]
    return (
        "A dot marks a cell whose 99% interval holds the neutral value 1. For the median cell the "
        f"interval reaches {np.median(widths) - 1:.0%} above the value. Extinct means that most "
        f"resident populations died within {HORIZON:,} steps. Unfinished means that the cell's "
        "budget ran out with too many trials undecided. The data have each cell's own bound."
    )


def _with_papers_sample(lab: Lab, models: Mapping[Key, Model]) -> dict[Key, Estimate]:
    asked = maps.figure_settings(lab, _CURVE_SAMPLE, 0, 0)
    results = run_fixations(lab, [(model, asked) for model in models.values()])
    return dict(zip(models, map(relative, results), strict=True))


def _figure_2(lab: Lab) -> Evidence:
    gammas = log_grid(0.1, 15, 40)
    overlays = [
        curve(
            "invasion curve", lambda d: paper.invasion_gamma(Model(delta=d)), log_grid(0.01, 1, 40)
        ),
        Series("r = 1", [conflict_delta(Model(gamma=g)) for g in gammas], gammas, style="dashed"),
    ]
    panels = maps.fixation_maps(
        lab, _PLANES, _MAP_SAMPLE, overlays, precision=0.1, isoclines=(1,), largest=20
    )
    return Evidence(
        panels=panels, finding=f"The ranges of both axes are ours. {_map_notes(panels)}"
    )


def _figure_3(lab: Lab) -> Evidence:
    models = {
        (mixed, gamma, delta): Model(well_mixed=mixed, gamma=gamma, delta=delta)
        for mixed in (False, True)
        for gamma in humps.GAMMAS
        for delta in humps.DELTAS
    }
    if lab.profile == "paper":
        found = _with_papers_sample(lab, models)
    else:
        grid = dict.fromkeys(humps.GAMMAS, humps.DELTAS)
        rows = {mixed: humps.profiles(lab, mixed, grid) for mixed in (False, True)}
        found = {(mixed, gamma, delta): rows[mixed][gamma][delta] for mixed, gamma, delta in models}
    theory = predictions(lab, models)
    panels = []
    for mixed, title in ((False, "In groups"), (True, "Well mixed")):
        series = []
        for colour, gamma in enumerate(humps.GAMMAS):
            keys = [(mixed, gamma, delta) for delta in humps.DELTAS]
            line = [theory[key]["relative"] for key in keys]
            series += [
                points(f"Γ = {gamma:g}", humps.DELTAS, (found[key] for key in keys), colour=colour),
                Series(
                    f"our theory, Γ = {gamma:g}", humps.DELTAS, line, style="line", colour=colour
                ),
            ]
        panels.append(Curves(title, _DELTA, Axis(RELATIVE), series, 1))
    return Evidence(
        panels=panels,
        finding="The values of Γ and the range of Δ are ours. Bars are 99% intervals. The lines "
        "are our branching theory, which has no fitted constant. It is made for 100 cells or "
        "more, and the first peak has far fewer. There is no point where most residents "
        "died before a mutant arrived.",
    )


def size_panel(title: str, found: dict[str, dict[int, Estimate]], lab: Lab, y: Axis) -> Curves:
    """Figure 4b under the named conventions, with the theory and the published points."""
    series = []
    for colour, (name, row) in enumerate(found.items()):
        models = {p: FIGURE_4B.replace(group_max=p, conventions=name) for p in row}
        line = [each["relative"] for each in predictions(lab, models).values()]
        series += [
            points(f"{name} conventions", row, row.values(), colour=colour),
            Series(f"our theory, {name}", list(row), line, style="line", colour=colour),
        ]
    return Curves(title, group_size.SIZE_AXIS, y, [*series, group_size.published_series()], 1)


def _figure_4(lab: Lab) -> Evidence:
    sizes, deltas = range(2, 26), [round(0.02 * step, 2) for step in range(1, 25)]
    grid = Grid(
        Axis("Δ"),
        group_size.SIZE_AXIS,
        deltas,
        list(sizes),
        lambda d, p: FIGURE_4B.replace(delta=d, group_max=p),
    )
    panels = maps.fixation_maps(lab, {"(a) Γ = 2.5, ε = 5": grid}, _MAP_SAMPLE)
    if lab.profile == "paper":
        found = _with_papers_sample(lab, {p: FIGURE_4B.replace(group_max=p) for p in sizes})
    else:
        found = group_size.size_curve(lab, sizes)
    return Evidence(
        panels=[*panels, size_panel("(b) Δ = 0.25", {"text": found}, lab, Axis(RELATIVE))],
        finding=f"The range of Δ is ours. {_map_notes(panels)} In (b), bars are 99% intervals.",
    )


def _figure_5(lab: Lab) -> Evidence:
    gammas, epsilons = [step / 3 for step in range(1, 25)], log_grid(1, 20, 24)
    grid = Grid(
        Axis("ε", "log"),
        Axis("Γ"),
        epsilons,
        gammas,
        lambda e, g: uptake.FIGURE_5.replace(gamma=g, epsilon=e),
    )
    line = curve(
        "invasion curve",
        lambda e: paper.invasion_gamma(uptake.FIGURE_5.replace(epsilon=e)),
        epsilons,
    )
    panels = maps.fixation_maps(lab, {"In groups, Δ = 0.2": grid}, (10, 10_000), [line])
    return Evidence(
        panels=panels, finding=f"The ranges of both axes are ours. {_map_notes(panels)}"
    )


def _figure_6(lab: Lab) -> Evidence:
    rates, series = log_grid(1e-7, 0.1, 13), {}
    for delta in (0.5, 0.04):
        rows = migration.by_rate(lab, delta, rates)
        series[delta] = [
            points(f"P_max = {p}", rates, row.values(), "joined") for p, row in rows.items()
        ]
    y = Axis(RELATIVE)
    panels = [Curves(f"Δ = {d}", migration.RATE_AXIS, y, lines, 1) for d, lines in series.items()]
    return Evidence(
        panels=panels,
        finding="The three group sizes and the range of m are ours. Bars are 99% intervals. We "
        "take m as a chance in each step; per cell generation, the axis would be "
        "about 69 times larger.",
    )


def _figure_s1(lab: Lab) -> Evidence:
    # Down to a Γ at which the theory, too, has an extinct region.
    planes = {title: replace(grid, ys=log_grid(0.03, 15, 24)) for title, grid in _PLANES.items()}
    colour, isoclines = Axis("cells", "log", (1, 6000)), (10, 100, 1000)
    return Evidence(
        panels=[
            *maps.size_maps(lab, planes, colour, isoclines),
            maps.theory_map("The paper's n̂", planes["Well mixed"], colour, isoclines),
        ],
        finding="The ranges of both axes are ours. In the simulations, extinct means that most "
        f"populations died within {HORIZON:,} steps. The data have each cell's 99% interval.",
    )


def _published_values(lab: Lab) -> Evidence:
    names = ("text", "figure")
    found = {name: group_size.size_curve(lab, range(2, 20), name) for name in names}
    ratios = {name: group_size.over_published(lab, name) for name in names}
    small = [e.value - 1 for size, e in ratios["figure"].items() if size <= 7]
    close = {n: sum(abs(e.value - 1) <= 0.25 for e in row.values()) for n, row in ratios.items()}
    return Evidence(
        panels=[
            size_panel("Figure 4b", found, lab, Axis(RELATIVE, "log")),
            group_size.residuals(ratios),
        ],
        finding=f"Of the {len(ratios['text'])} published points, {close['text']} are within 25% "
        f"of ours under the text conventions, and {close['figure']} under the figure conventions. "
        f"Up to P_max = 7 the latter differ by {min(small):+.0%} to {max(small):+.0%}. The figure "
        "conventions were chosen on these points, so their agreement is a fit, not a confirmation."
        "\n\nThe published values are the authors'. A script read them from an image of the "
        "figure, to about ±0.1.",
    )


FIGURES = [
    Figure(
        id=f"figure.{name.lower()}",
        title=f"Figure {name}",
        section="figures",
        says=says,
        evidence=make,
    )
    for name, says, make in (
        ("2", "Where the efficient strain is favoured, in groups and well mixed.", _figure_2),
        ("3", "Relative fixation against Δ.", _figure_3),
        ("4", "The effect of the size of groups.", _figure_4),
        ("5", "The effect of the fast strain's uptake.", _figure_5),
        ("6", "The effect of migration, at Γ = 1.5.", _figure_6),
        ("S1", "The size of a population of fast cells.", _figure_s1),
    )
]
PUBLISHED = Figure(
    id="published.figure-4b",
    title="Figure 4b under both sets of conventions",
    section="published",
    says="Our values over the published ones, at Γ = 2.5, Δ = 0.25 and ε = 5.",
    evidence=_published_values,
)
