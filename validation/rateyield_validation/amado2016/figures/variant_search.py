"""A search among other variants of the model for one that gives Figure 4b."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from rateyield.estimate.intervals import student
from rateyield.plotting.panels import Axis, Curves
from rateyield_validation.amado2016.charts import points
from rateyield_validation.amado2016.figures.candidates import TRIED, Candidate, figure_with
from rateyield_validation.amado2016.model_variants.replicate import (
    SAFE_CELLS,
    SAFE_GROUPS,
    invasions,
)
from rateyield_validation.amado2016.published import FIGURE_4B, published
from rateyield_validation.harness.claims import Evidence, Figure, Table
from rateyield_validation.harness.estimates import CONFIDENCE, Estimate, mean
from rateyield_validation.harness.lab import Lab

SMALL = range(2, 8)
LARGER = (range(8, 14), range(14, 20))
CLOSE = 0.05  # the gap closes if the whole interval of each point in SMALL is this near
FINALISTS = 3


@dataclass(frozen=True)
class Fit:
    """For each P_max, each population's relative fixation probability over the published one."""

    candidate: Candidate
    ratios: Mapping[int, Sequence[float]]

    def at(self, size: int) -> Estimate:
        return mean(self.ratios[size], "populations")

    def errors(self, sizes: Iterable[int]) -> list[float]:
        return [float(np.mean(self.ratios[size])) - 1 for size in sizes]

    def misfit(self, sizes: Iterable[int]) -> float:
        return math.sqrt(np.mean(np.square(self.errors(sizes))))

    def noise(self, sizes: Iterable[int]) -> float:
        """The misfit that our sampling error alone would give."""
        return math.sqrt(np.mean(self._variances(sizes)))

    def level(self, sizes: Sequence[int]) -> Estimate:
        """The mean ratio, with Welch's degrees of freedom."""
        variances, each = self._variances(sizes), len(self.ratios[sizes[0]])
        value, total = 1 + float(np.mean(self.errors(sizes))), sum(variances)
        freedom = (each - 1) * total**2 / sum(v**2 for v in variances) if total else 1
        low, high = student(value, math.sqrt(total) / len(sizes), int(freedom) + 1, CONFIDENCE)
        return Estimate(value, low, high, "Welch's t", each * len(sizes), "populations")

    @property
    def departs(self) -> bool:
        """Whether it is clearly off in larger groups, which no fit in small ones makes up for."""
        return any(e.high < 1 - CLOSE or e.low > 1 + CLOSE for e in map(self.level, LARGER))

    @property
    def closes(self) -> bool:
        near = all(e.low >= 1 - CLOSE and e.high <= 1 + CLOSE for e in map(self.at, SMALL))
        return near and not self.departs

    def _variances(self, sizes: Iterable[int]) -> list[float]:
        return [float(np.var(self.ratios[s], ddof=1)) / len(self.ratios[s]) for s in sizes]


def _fits(
    lab: Lab,
    candidates: Sequence[Candidate],
    sizes: Sequence[int],
    populations: int,
    trials: int,
    seconds: float,
) -> list[Fit]:
    values = published()
    settings = [
        candidate.setting(FIGURE_4B.replace(group_max=size), trials)
        for candidate in candidates
        for size in sizes
    ]
    batches = iter(lab.batches(invasions, max(2, lab.size(populations)), settings, seconds))
    return [
        Fit(candidate, {s: [run["relative"] / values[s] for run in next(batches)] for s in sizes})
        for candidate in candidates
    ]


def _evidence(lab: Lab) -> Evidence:
    screened = _fits(lab, TRIED, SMALL, populations=4, trials=4000, seconds=0.06)
    screened.sort(key=lambda fit: fit.misfit(SMALL))
    # The best of many is partly lucky. Another number of trials gives the rerun other streams.
    best = [fit.candidate for fit in screened if fit.candidate != figure_with()][:FINALISTS]
    sizes = sorted(published())
    figure, *finalists = _fits(lab, [figure_with(), *best], sizes, 8, trials=6000, seconds=0.11)
    finalists.sort(key=lambda fit: (fit.departs, not fit.closes, fit.misfit(SMALL)))
    labelled = {"figure": figure} | {f"variant {n}": fit for n, fit in enumerate(finalists, 1)}
    return Evidence(
        finding="\n\n".join([_outcome(figure, finalists), _search(screened), _method()]),
        panels=[_residuals(labelled, SMALL), _residuals(labelled, sizes)],
        tables=[_rerun_table(labelled, sizes), _screen_table(screened)],
    )


def _span(sizes: Sequence[int]) -> str:
    return f"P_max {sizes[0]} to {sizes[-1]}"


def _outcome(figure: Fit, finalists: Sequence[Fit]) -> str:
    best = finalists[0]
    rule = f"within {CLOSE:.0%} of all {len(SMALL)} points"
    if figure.closes:
        verdict = f"In this run they are {rule}, which leaves no gap to close."
    elif best.departs:
        verdict = "The gap does not close: the variants that fit best there fail in larger groups."
    else:
        if best.closes:
            verdict = f"The gap can be closed: variant 1 is {rule}."
        elif best.misfit(SMALL) + best.noise(SMALL) < figure.misfit(SMALL):
            verdict = f"The gap narrows but does not close: variant 1 is not shown to be {rule}."
        else:
            verdict = f"The gap does not close: variant 1 is not shown to be {rule}."
        verdict += (
            f" That variant ({best.candidate.name}) is the best that also holds in larger groups. "
            f"It gives {_in_small_groups(best)}."
        )
    return (
        f"At {_span(SMALL)} the figure conventions give {_in_small_groups(figure)}. {verdict} "
        "This result is exploratory: the variants were chosen by their fit to these same points, "
        "so a close one does not show what the authors' program did. The text conventions stay "
        "the default."
    )


def _in_small_groups(fit: Fit) -> str:
    errors = fit.errors(SMALL)
    return (
        f"on average {fit.level(SMALL)} times the published values, with single points from "
        f"{1 + min(errors):.2f} to {1 + max(errors):.2f}"
    )


def _search(screened: Sequence[Fit]) -> str:
    best = screened[0]
    near = sum(fit.misfit(SMALL) <= best.misfit(SMALL) + best.noise(SMALL) for fit in screened[1:])
    return (
        f"We compared {len(screened)} variants at {_span(SMALL)} by their misfit, the root mean "
        f"square of the relative differences. The least was {best.misfit(SMALL):.1%}. Sampling "
        f"error alone gives about {best.noise(SMALL):.1%}, and {near} of the other variants came "
        f"within that much of the least. The figure conventions and the {FINALISTS} best "
        "alternatives were then run afresh at every published point. A variant fails in larger "
        f"groups if the whole interval of its mean ratio is more than {CLOSE:.0%} from 1 at "
        f"{' or at '.join(map(_span, LARGER))}."
    )


def _method() -> str:
    return (
        "These runs use a separate cell-by-cell simulator and an approximation. Rare mutants "
        "hardly change the food for each group, so the residents are simulated once, and each "
        "trial follows only the groups that hold mutants. A mutant counts as fixed once its line "
        f"has {SAFE_GROUPS} groups to itself, with {SAFE_CELLS} cells among them. The intervals "
        "leave out the error of the published points, which were read from the figure to about "
        "±0.1; that matters in the largest groups."
    )


def _residuals(labelled: Mapping[str, Fit], sizes: Sequence[int]) -> Curves:
    series = [points(label, sizes, map(fit.at, sizes), "joined") for label, fit in labelled.items()]
    y = Axis("ours / published")
    title = f"The closest variants, {_span(sizes)}"
    return Curves(title, Axis("P_max"), y, series, level=1, band=(1 - CLOSE, 1 + CLOSE))


def _rerun_table(labelled: Mapping[str, Fit], sizes: Sequence[int]) -> Table:
    return Table(
        title="The closest variants, run afresh: mean ratio to the published values",
        header=[
            "Label",
            "Variant",
            *map(_span, (SMALL, *LARGER)),
            *(f"Misfit, {_span(span)}" for span in (SMALL, sizes)),
            "In larger groups",
        ],
        rows=[
            [
                label,
                fit.candidate.name,
                *(str(fit.level(span)) for span in (SMALL, *LARGER)),
                *(f"{fit.misfit(span):.1%}" for span in (SMALL, sizes)),
                "fails" if fit.departs else "holds",
            ]
            for label, fit in labelled.items()
        ],
    )


def _screen_table(screened: Sequence[Fit]) -> Table:
    return Table(
        title="Every variant tried, closest first: ratio to the published value",
        header=["Variant", *(f"P_max = {size}" for size in SMALL), "Mean", "Misfit"],
        rows=[
            [
                fit.candidate.name,
                *(f"{1 + error:.2f}" for error in fit.errors(SMALL)),
                str(fit.level(SMALL)),
                f"{fit.misfit(SMALL):.1%}",
            ]
            for fit in screened
        ],
    )


VARIANTS = Figure(
    id="published.readings",
    title="Other variants of the model, tried against Figure 4b",
    section="published",
    says="The paper leaves some details of its simulation open. Does another plausible way to "
    "fill them in come closer to the published Figure 4b in small groups?",
    evidence=_evidence,
)
