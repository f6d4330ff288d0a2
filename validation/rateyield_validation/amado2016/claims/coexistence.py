"""What simulated cells do on the line where the map lets both strains coexist."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from rateyield import Model
from rateyield.plotting.panels import Axis, Curves, Series
from rateyield.predictions import cohort_map, paper
from rateyield_validation.amado2016.charts import by_name, log_grid
from rateyield_validation.amado2016.claims.common import BOTH, span
from rateyield_validation.amado2016.experiments import survival
from rateyield_validation.amado2016.measuring import varied_model
from rateyield_validation.harness.checks import Watch, watch
from rateyield_validation.harness.claims import Claim, Evidence
from rateyield_validation.harness.estimates import proportion
from rateyield_validation.harness.lab import Lab
from rateyield_validation.harness.margins import Side
from rateyield_validation.harness.verdicts import Comparison, FalseCase, above, at

_PLACES = ((0.15, 10), (0.5, 10), (1.5, 10), (10, 10), (2.5, 2))
_OURS = "Five places on the line, with Γ from 0.15 to 10, where it crosses our Figure 2."
_LIMIT, _SOON = 10**7, 1000


def _on_the_line(lab: Lab, *, few: bool = False) -> dict[str, Model]:
    places = _PLACES[1:3] if few or lab.small else _PLACES
    models = (varied_model(lab, Model(gamma=g, epsilon=e, well_mixed=True)) for g, e in places)
    return {
        f"Γ = {m.gamma:g}, ε = {m.epsilon:g}": m.replace(delta=paper.coexistence_delta(m))
        for m in models
    }


def _times(lab: Lab, models: Iterable[Model], count: int) -> list[NDArray[np.int64]]:
    arguments = [
        {
            "model": model,
            "efficient": cohort_map.founders(model, "efficient") // 2,
            "fast": cohort_map.founders(model, "fast") // 2,
            "steps": _LIMIT,
        }
        for model in models
    ]
    return list(map(np.array, lab.batches(survival.coexistence_time, count, arguments, 0.001)))


def _ended(times: NDArray[np.int64]) -> Comparison:
    share = proportion(int((times < _LIMIT).sum()), len(times), "populations")
    return above("share left with one strain", share, 0.99)


def _no_coexistence(lab: Lab) -> Evidence:
    models = _on_the_line(lab)
    times = dict(zip(models, _times(lab, models.values(), lab.size(600)), strict=True))
    vast = Model(gamma=1, delta=1, epsilon=1, influx=1e7, well_mixed=True)
    grid = log_grid(100, 1e6, 41)
    series = [
        Series(n, grid, [(x > t).mean() for t in grid], style="line") for n, x in times.items()
    ]
    axes = Axis("step", "log"), Axis("share with both strains")
    return Evidence(
        comparisons=[c for name, x in times.items() for c in at({"setting": name}, _ended(x))],
        false_case=FalseCase(
            "two equal strains have so many cells, about 10⁸, that chance hardly moves them",
            [_ended(_times(lab, [vast], 2)[0])],
        ),
        answer="from the middle of the line, one strain was gone after a median of "
        f"{span(float(np.median(x)) for x in times.values())} steps.",
        finding=f"The longest coexistence lasted {max(x.max() for x in times.values()):,} steps.",
        panels=[Curves("Coexistence on the line", *axes, series)],
    )


def _watched_times(lab: Lab) -> list[Watch]:
    models = _on_the_line(lab, few=True)
    times = zip(models, _times(lab, models.values(), 200), strict=True)
    return [watch(f"log of the steps, {name}", np.log(each)) for name, each in times]


def _watched_loss(lab: Lab) -> list[Watch]:
    setting = {"model": next(iter(_on_the_line(lab, few=True).values())), "steps": _SOON}
    (lost,) = lab.batches(survival.mutant_is_lost, 600, [setting], 0.001)
    return [watch("share lost", np.reshape(lost, (30, -1)).mean(axis=1).tolist())]


def _quick_loss(lab: Lab) -> Evidence:
    models, favoured = _on_the_line(lab), Model(delta=0.015, influx=250, well_mixed=True)
    arguments = [{"model": model, "steps": _SOON} for model in (*models.values(), favoured)]
    batches = lab.batches(survival.mutant_is_lost, lab.size(100), arguments, 0.001)
    *shares, false = (proportion(sum(batch), len(batch)) for batch in batches)
    return Evidence(
        comparisons=[
            comparison
            for name, share in zip(models, shares, strict=True)
            for comparison in at({"setting": name}, above("share lost", share, 0.5))
        ],
        false_case=FalseCase(
            "Δ is far below the line, where the mutant is favoured",
            [above("share lost", false, 0.5)],
        ),
        answer=f"{span((e.scaled(100) for e in shares), 2)}% of single mutants are gone within "
        f"{_SOON:,} steps.",
        panels=[by_name("Single mutants", Axis("share lost"), list(models), {"": shares}, 0.5)],
    )


NO_COEXISTENCE = Claim(
    id="stability.no-coexistence",
    weight="remark",
    our_settings=_OURS,
    variants=BOTH,
    where="Supplement",
    says="On the coexistence line, simulations still end with one strain.",
    margin=Side(because="no sample can show 'always', so 99 in 100 must end within 10⁷ steps"),
    profile="review",
    watched=_watched_times,
    evidence=_no_coexistence,
)
QUICK_LOSS = Claim(
    id="stability.quick-loss",
    weight="remark",
    our_settings=_OURS,
    variants=BOTH,
    where="Supplement",
    says="On the coexistence line, a single efficient mutant is probably lost soon.",
    margin=Side(because="we read 'probably' as over half, and 'soon' as ten cell lifetimes"),
    profile="review",
    watched=_watched_loss,
    evidence=_quick_loss,
)
