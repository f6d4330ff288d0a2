"""Readings of the paper that the engine does not offer: a search among them for Figure 4b, and how
far the open choices move the headline numbers."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from rateyield import Model
from rateyield.estimate.intervals import student
from rateyield.model import CONVENTIONS
from rateyield.plot.panels import Axis, Curves
from rateyield_validation.charts import points
from rateyield_validation.harness.claims import Evidence, Exhibit, Table
from rateyield_validation.harness.estimates import CONFIDENCE, Estimate, mean, ratio
from rateyield_validation.harness.lab import Lab
from rateyield_validation.published import FIGURE_4B, published
from rateyield_validation.readings.replicate import EARLY_STEPS, SAFE_CELLS, SAFE_GROUPS, invasions

SMALL = range(2, 8)
LARGER = (range(8, 14), range(14, 20))
CLOSE = 0.05  # the gap closes if the whole interval of each point in SMALL is this near
FINALISTS = 3

WORDS = {
    "split_at": "a group splits on exceeding P_max",
    "mutant_energy": "the mutant starts with no energy",
    "mutant_place": "the mutant's group is drawn first",
    "coin_toss": "a coin toss deals each cell",
    "second_half": "the second half of a group's list leaves",
    "every_other": "every other cell of the list leaves",
    "half_of_each_strain": "each strain is halved on its own",
    "half_of_group_max": "the new group takes half of P_max",
    "odd_cell_lost": "a split loses the odd cell",
    "split_empties_stores": "a split sets energies to zero",
    "split_resets_stores": "a split sets energies to half of E_max",
    "split_after_each_division": "a split is checked after each division",
    "one_split_a_step": "a group splits at most once a step",
    "daughter_beside_mother": "daughters are listed beside their mothers",
    "last_cell_fills_gap": "the last cell takes a dead cell's place in the list",
    "surplus_lost": "daughters get exactly half of E_max",
    "death_before_division": "death comes before division",
    "death_before_split": "death comes between division and the split",
    "empty_groups_fed": "an emptied group is fed for one more step",
    "mutant_half_full": "the mutant starts with half of E_max",
    "mutant_uniform_energy": "the mutant starts with a uniform energy",
    "mutant_added": "the mutant is added and replaces no cell",
    "early_arrival": f"the mutant arrives {EARLY_STEPS} steps after the founders",
    "arrival_empties_stores": "all energies are set to zero when the mutant arrives",
    "size_from_theory": "N_st is the paper's predicted size",
    "size_before_deaths": "N_st is counted before the step's deaths",
    "never_own_group": "a migrant never lands in its own group",
    "migration_per_generation": "m is per cell generation, not per step",
}
_SPLIT, _ENERGY, _PLACE = _FIGURE = ("split_at", "mutant_energy", "mutant_place")


@dataclass(frozen=True)
class Candidate:
    """Departures from `text`: options that take their value in `figure`, and switches."""

    changes: tuple[str, ...]

    @property
    def name(self) -> str:
        base = "figure" if set(_FIGURE) <= set(self.changes) else "text"
        rest = [WORDS[name] for name in self.changes if base == "text" or name not in _FIGURE]
        return f"{base}, but {'; '.join(rest)}" if rest else base

    def setting(self, model: Model, trials: int) -> dict[str, Any]:
        options = {name: CONVENTIONS["figure"][name] for name in _FIGURE if name in self.changes}
        switches = sorted(set(self.changes) - set(options))
        return {"model": model.replace(**options).to_dict(), "switches": switches, "trials": trials}


def _text(*changes: str) -> Candidate:
    return Candidate(changes)


def _figure(*switches: str) -> Candidate:
    return Candidate(_FIGURE + switches)


# Every reading that was ever tried stays here, so that the size of the search can be judged.
TRIED = (
    _text(),
    _text(_SPLIT),
    _text(_ENERGY),
    _text(_PLACE),
    _text(_SPLIT, _ENERGY),
    _text(_SPLIT, _PLACE),
    _text(_ENERGY, _PLACE),
    _figure(),
    _figure("coin_toss"),
    _figure("coin_toss", "one_split_a_step"),
    _figure("second_half"),
    _figure("second_half", "daughter_beside_mother"),
    _figure("second_half", "last_cell_fills_gap"),
    _figure("every_other"),
    _figure("every_other", "daughter_beside_mother"),
    _figure("half_of_each_strain"),
    _figure("half_of_group_max"),
    _figure("odd_cell_lost"),
    _figure("split_empties_stores"),
    _figure("split_resets_stores"),
    _figure("split_after_each_division"),
    _figure("surplus_lost"),
    _figure("death_before_division"),
    _figure("death_before_split"),
    _figure("empty_groups_fed"),
    _figure("mutant_added"),
    _figure("early_arrival"),
    _figure("arrival_empties_stores"),
    _figure("size_from_theory"),
    _figure("size_before_deaths"),
    _figure("surplus_lost", "coin_toss"),
    _figure("surplus_lost", "half_of_each_strain"),
    _figure("surplus_lost", "split_after_each_division"),
    _figure("surplus_lost", "death_before_division"),
    _figure("surplus_lost", "death_before_division", "half_of_each_strain"),
    _figure("surplus_lost", "death_before_division", "split_after_each_division"),
    _figure("death_before_division", "half_of_each_strain"),
    _figure("death_before_division", "split_after_each_division"),
    _figure("death_before_division", "split_empties_stores"),
    _text(_SPLIT, _PLACE, "mutant_half_full"),
    _text(_SPLIT, _PLACE, "mutant_uniform_energy"),
    _text(_SPLIT, _PLACE, "size_from_theory"),
    _text(_SPLIT, _PLACE, "mutant_half_full", "size_from_theory"),
    _text(_SPLIT, _PLACE, "mutant_uniform_energy", "size_from_theory"),
    _text(_SPLIT, _PLACE, "mutant_half_full", "mutant_added"),
    _text(_SPLIT, _ENERGY, "coin_toss"),
    _text(_ENERGY, _PLACE, "coin_toss"),
    _text("coin_toss"),
    _text("mutant_added"),
)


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
    best = [fit.candidate for fit in screened if fit.candidate != _figure()][:FINALISTS]
    sizes = sorted(published())
    figure, *finalists = _fits(lab, [_figure(), *best], sizes, 8, trials=6000, seconds=0.11)
    finalists.sort(key=lambda fit: (fit.departs, not fit.closes, fit.misfit(SMALL)))
    labelled = {"figure": figure} | {f"reading {n}": fit for n, fit in enumerate(finalists, 1)}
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
        verdict = "The gap does not close: the readings that fit best there fail in larger groups."
    else:
        if best.closes:
            verdict = f"The gap can be closed: reading 1 is {rule}."
        elif best.misfit(SMALL) + best.noise(SMALL) < figure.misfit(SMALL):
            verdict = f"The gap narrows but does not close: reading 1 is not shown to be {rule}."
        else:
            verdict = f"The gap does not close: reading 1 is not shown to be {rule}."
        verdict += (
            f" That reading ({best.candidate.name}) is the best that also holds in larger groups. "
            f"It gives {_in_small_groups(best)}."
        )
    return (
        f"At {_span(SMALL)} the figure conventions give {_in_small_groups(figure)}. {verdict} "
        "This result is exploratory: the readings were chosen by their fit to these same points, "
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
        f"We compared {len(screened)} readings at {_span(SMALL)} by their misfit, the root mean "
        f"square of the relative differences. The least was {best.misfit(SMALL):.1%}. Sampling "
        f"error alone gives about {best.noise(SMALL):.1%}, and {near} of the other readings came "
        f"within that much of the least. The figure conventions and the {FINALISTS} best "
        "alternatives were then run afresh at every published point. A reading fails in larger "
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
    title = f"The closest readings, {_span(sizes)}"
    return Curves(title, Axis("P_max"), y, series, level=1, band=(1 - CLOSE, 1 + CLOSE))


def _rerun_table(labelled: Mapping[str, Fit], sizes: Sequence[int]) -> Table:
    return Table(
        title="The closest readings, run afresh: mean ratio to the published values",
        header=[
            "Label",
            "Reading",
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
        title="Every reading tried, closest first: ratio to the published value",
        header=["Reading", *(f"P_max = {size}" for size in SMALL), "Mean", "Misfit"],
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


READINGS = Exhibit(
    id="published.readings",
    title="Other readings of the paper, tried against Figure 4b",
    section="published",
    says="The paper leaves some details of its simulation open. Does another plausible way to "
    "fill them in come closer to the published Figure 4b in small groups?",
    evidence=_evidence,
)

# The models of the headline fixation probabilities, with the trials for each population.
_HEADLINES = (
    (Model(), 6000),
    (FIGURE_4B.replace(group_max=5), 3000),
    (FIGURE_4B.replace(group_max=17), 18000),
    (Model(migration=1e-4), 3000),
)
_OF_MIGRATION = ("never_own_group", "migration_per_generation")
_CHOICES = ("death_before_division", "coin_toss", *_OF_MIGRATION)


def other_choices(lab: Lab) -> dict[str, list[Estimate | None]]:
    """How far each open choice that is no option of Model moves the headline numbers.

    Each list holds ratios to the same simulator's plain `text` reading: the stationary size at the
    defaults, then relative fixation at the defaults, in Figure 4b at P_max = 5 and 17, and at the
    defaults with m = 10⁻⁴. None stands where the choice cannot matter.
    """
    settings = {
        (candidate, model): candidate.setting(model, trials)
        for candidate in (_text(), *map(_text, _CHOICES))
        for model, trials in _HEADLINES
        if model.migration or set(candidate.changes).isdisjoint(_OF_MIGRATION)
    }
    batches = lab.batches(invasions, max(2, lab.size(24)), list(settings.values()), 0.13)
    runs = dict(zip(settings, batches, strict=True))

    def moved(choice: str, model: Model, quantity: str) -> Estimate | None:
        if (_text(choice), model) not in runs:
            return None
        changed, plain = (
            mean([run[quantity] for run in runs[candidate, model]], "populations")
            for candidate in (_text(choice), _text())
        )
        return ratio(changed, plain)

    columns = [(Model(), "size"), *((model, "relative") for model, _ in _HEADLINES)]
    return {WORDS[choice]: [moved(choice, *column) for column in columns] for choice in _CHOICES}
