"""What simulated cells do on the line where the map lets both strains coexist."""

import numpy as np

from rateyield import Model
from rateyield.plotting.panels import Axis, Curves, Series
from rateyield.predictions import cohort_map, paper
from rateyield_validation.amado2016.charts import by_name, log_grid
from rateyield_validation.amado2016.claims.common import span
from rateyield_validation.amado2016.experiments import survival
from rateyield_validation.harness.checks import watch
from rateyield_validation.harness.claims import Claim, Evidence
from rateyield_validation.harness.estimates import proportion
from rateyield_validation.harness.lab import Lab
from rateyield_validation.harness.margins import Side
from rateyield_validation.harness.verdicts import above


def _on_the_line() -> dict[str, Model]:
    models = (
        Model(gamma=g, epsilon=e, well_mixed=True) for g, e in ((1.5, 10), (0.5, 10), (2.5, 2))
    )
    return {
        f"Γ = {m.gamma:g}, ε = {m.epsilon:g}": m.replace(delta=paper.coexistence_delta(m))
        for m in models
    }


def _no_coexistence(lab: Lab) -> Evidence:
    models, limit = _on_the_line(), 10**7
    arguments = [
        {
            "model": model,
            "efficient": cohort_map.founders(model, "efficient") // 2,
            "fast": cohort_map.founders(model, "fast") // 2,
            "steps": limit,
        }
        for model in models.values()
    ]
    batches = lab.batches(survival.coexistence_time, lab.size(600), arguments, 0.001)
    times = {name: np.array(batch) for name, batch in zip(models, batches, strict=True)}
    grid = log_grid(100, 1e6, 41)
    series = [
        Series(n, grid, [(x > t).mean() for t in grid], style="line") for n, x in times.items()
    ]
    ended = {n: proportion(int((x < limit).sum()), len(x), "populations") for n, x in times.items()}
    axes = Axis("step", "log"), Axis("share with both strains")
    return Evidence(
        comparisons=[above(f"share left with one strain, {n}", e, 0.99) for n, e in ended.items()],
        checks=[watch(f"log of the steps, {name}", np.log(x[:200])) for name, x in times.items()],
        finding="From the middle of the line, one strain was gone after a median of "
        f"{span(float(np.median(x)) for x in times.values())} steps. The longest coexistence "
        f"lasted {max(x.max() for x in times.values()):,}.",
        panels=[Curves("Coexistence on the line", *axes, series)],
    )


def _quick_loss(lab: Lab) -> Evidence:
    models, steps = _on_the_line(), 1000
    arguments = [{"model": model, "steps": steps} for model in models.values()]
    batches = lab.batches(survival.mutant_is_lost, lab.size(100), arguments, 0.001)
    lost = {n: proportion(sum(b), len(b)) for n, b in zip(models, batches, strict=True)}
    return Evidence(
        comparisons=[above(f"share lost, {name}", e, 0.5) for name, e in lost.items()],
        finding=f"A share of {span(lost.values(), 2)} of single mutants is gone "
        f"within {steps:,} steps.",
        panels=[
            by_name("Single mutants", Axis("share lost"), list(models), {"": lost.values()}, 0.5)
        ],
    )


NO_COEXISTENCE = Claim(
    id="stability.no-coexistence",
    where="Supplement",
    says="On the coexistence line, simulations still end with one strain.",
    margin=Side(because="no sample can show 'always', so 99 in 100 must end within 10⁷ steps"),
    evidence=_no_coexistence,
)
QUICK_LOSS = Claim(
    id="stability.quick-loss",
    where="Supplement",
    says="On the coexistence line, a single efficient mutant is probably lost soon.",
    margin=Side(because="we read 'probably' as over half, and 'soon' as ten cell lifetimes"),
    evidence=_quick_loss,
)
