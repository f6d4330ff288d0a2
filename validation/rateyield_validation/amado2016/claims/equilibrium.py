"""The size of a population of fast cells."""

from dataclasses import replace

from rateyield import Model, Stationary
from rateyield.number_text import number
from rateyield.plotting.panels import Axis, Curves, Series
from rateyield.predictions import cohort_map, paper
from rateyield_validation.amado2016.charts import curve, log_grid, points
from rateyield_validation.amado2016.claims.common import BOTH, listed, span
from rateyield_validation.amado2016.measuring import size, sizes, structure
from rateyield_validation.harness.checks import Check, Watch, identity, prediction, watch
from rateyield_validation.harness.claims import Claim, Correction, Evidence, Explanation
from rateyield_validation.harness.estimates import Estimate, difference, exact, ratio
from rateyield_validation.harness.lab import Lab
from rateyield_validation.harness.margins import Relative, Side
from rateyield_validation.harness.verdicts import Comparison, FalseCase, above, at, near

_SETTINGS = ((1, 1), (1.5, 0.5), (10, 1), (1.5, 0.04), (0.1, 1))
_STRUCTURES = (Model(well_mixed=True), Model())
_COHORT_MARGIN = Relative(
    0.05,
    because="the map ignores fluctuations, of about one cell in the twenty of the smallest setting",
)
_STRAIGHT = 0.05
STEPS = 20_000
GAMMAS, DELTAS = (0.1, 0.5, 1.5, 5, 15), (0.01, 0.03, 0.1, 0.3, 0.6, 1)
_FEWEST = 10
PLANE = (
    f"Γ from {GAMMAS[0]} to {GAMMAS[-1]} and Δ from {DELTAS[0]} to {DELTAS[-1]}, as the text gives "
    f"no axes. Points with n̂ under {_FEWEST} are left out, because such populations die."
)


def plane(lab: Lab, base: Model) -> list[Model]:
    """The points of Figure S1 at which a population lasts."""
    gammas, deltas = (GAMMAS[1:4:2], DELTAS[1::3]) if lab.small else (GAMMAS, DELTAS)
    models = (base.replace(gamma=gamma, delta=delta) for gamma in gammas for delta in deltas)
    return [model for model in models if paper.equilibrium_size(model) >= _FEWEST]


def place(model: Model) -> dict[str, float | str]:
    return {"Δ": model.delta, "Γ": model.gamma}


def settled(lab: Lab, models: list[Model], populations: int = 0) -> dict[Model, Stationary]:
    # A small population fluctuates more, and a step of it costs less.
    small = {model: model for model in models if cohort_map.cohort_size(model) < 100}
    large = {model: model for model in models if model not in small}
    found = sizes(lab, large, populations or 16, steps=STEPS)
    found |= sizes(lab, small, populations or (16 if lab.small else 200), steps=5 * STEPS)
    return {model: found[model] for model in models}


def _map_settles(lab: Lab) -> Evidence:
    comparisons, checks, series = [], [], []
    for colour, (gamma, delta) in enumerate(_SETTINGS[1:]):
        model, name = Model(gamma=gamma, delta=delta), f"Γ = {gamma:g}, Δ = {delta:g}"
        predicted = paper.equilibrium_size(model)
        for start, side in ((0.1, "below"), (5.0, "above")):
            course = [start * predicted]
            for _ in range(5000):
                course.append(paper.one_strain_map(model, course[-1]))
            comparisons.append(near(f"{name}, from {side}", exact(course[-1]), predicted))
            checks.append(identity(f"{name}, from {side}", course[-1], predicted, 1e-6))
            label, steps = name if side == "below" else "", range(0, 800, 20)
            series.append(Series(label, steps, course[:800:20], style="line", colour=colour))
        series.append(Series("", [800], [predicted], colour=colour))
    error = max(abs(c.estimate.value / c.predicted - 1) for c in comparisons)
    linear = model.atp_slope * delta * model.influx * paper.growth_limit(model) / model.death_rate
    return Evidence(
        comparisons=comparisons,
        checks=checks,
        answer=f"after 5,000 steps the map is within a relative {number(error, 1)} of n̂.",
        false_case=FalseCase(
            "n̂ is replaced by its linear approximation, αS·a/ν",
            [near(name, exact(course[-1]), linear)],
        ),
        panels=[
            Curves("The map (lines) and n̂ (points)", Axis("step"), Axis("cells", "log"), series)
        ],
    )


def _size(lab: Lab) -> Evidence:
    results = settled(lab, [model for base in _STRUCTURES for model in plane(lab, base)])
    printed = {m: size(r).scaled(1 / paper.equilibrium_size(m)) for m, r in results.items()}
    corrected = {m: size(r).scaled(1 / cohort_map.cohort_size(m)) for m, r in results.items()}

    def compared(name: str, ratios: dict[Model, Estimate]) -> list[Comparison]:
        return [
            comparison
            for model, value in ratios.items()
            for comparison in at(place(model), near(f"{name}, {structure(model)}", value, 1))
        ]

    def panel(title: str, ratios: dict[Model, Estimate], margin: float) -> Curves:
        series = []
        for base in _STRUCTURES:
            own = plane(lab, base)
            series.append(
                points(structure(base), map(paper.equilibrium_size, own), (ratios[m] for m in own))
            )
        axes = Axis("the paper's n̂", "log"), Axis("simulated ÷ predicted")
        return Curves(title, *axes, series, 1, (1 - margin, 1 + margin))

    return Evidence(
        comparisons=compared("size ÷ n̂", printed),
        corrected=compared("size ÷ cohort map", corrected),
        answer=f"simulated populations have {span(printed.values(), 2)} times as many cells as "
        "the paper's theory predicts.",
        finding=f"They have {span(corrected.values())} times as many as a theory in which each "
        "daughter cell keeps half of the energy, as it does in the simulation.",
        panels=[
            panel("Against the paper's n̂", printed, 0.1),
            panel("Against our corrected theory", corrected, _COHORT_MARGIN.size),
        ],
    )


def _watched_sizes(lab: Lab) -> list[Check | Watch]:
    models = [base.replace(gamma=g, delta=d) for base in _STRUCTURES for g, d in _SETTINGS]
    checks: list[Check | Watch] = []
    for model, result in settled(lab, models, 32).items():
        name = f"Γ = {model.gamma:g}, Δ = {model.delta:g}, {structure(model)}"
        units, cohort = result.population_sizes, cohort_map.cohort_size(model)
        checks += [prediction(f"cohort map, {name}", units, cohort, _COHORT_MARGIN.size)]
        checks += [watch(name, units)]
    return checks


def _linear_in_influx(lab: Lab) -> Evidence:
    influxes = (5, 25, 125, 250)
    models = {(base, s): base.replace(influx=s) for base in _STRUCTURES for s in influxes}
    results = sizes(lab, models, 16, steps=STEPS)
    per_food = {key: size(result).scaled(1 / key[1]) for key, result in results.items()}
    comparisons = [
        comparison
        for (base, s), e in per_food.items()
        if s != 25
        for comparison in at(
            {"S": s, "population": structure(base)},
            near("size ÷ S, over that at S = 25", ratio(e, per_food[base, 25]), 1),
        )
    ]
    by_gamma = sizes(lab, {g: Model(gamma=g, delta=1, well_mixed=True) for g in (0.1, 1)}, 16)
    bent = ratio(size(by_gamma[0.1]).scaled(10), size(by_gamma[1]))
    series = [
        points(structure(base), influxes, (size(results[base, s]) for s in influxes))
        for base in _STRUCTURES
    ]
    slope = per_food[_STRUCTURES[0], 25].value
    series.append(curve("proportional to S", lambda s: slope * s, log_grid(5, 250, 2)))
    return Evidence(
        comparisons=comparisons,
        checks=[
            *(
                prediction(
                    f"S = {s}, {structure(base)}",
                    r.population_sizes,
                    cohort_map.cohort_size(r.model),
                    0.05,
                )
                for (base, s), r in results.items()
            ),
            watch("S = 125, in groups", results[_STRUCTURES[1], 125].population_sizes),
        ],
        answer=f"from S = {influxes[0]} to {influxes[-1]}, a unit of food supports "
        f"{span(per_food.values())} cells.",
        false_case=FalseCase(
            "Γ is varied in place of S, down to where cells barely persist",
            [near("size ÷ Γ at Γ = 0.1, over that at 1", bent, 1)],
        ),
        panels=[
            Curves("Size against influx", Axis("influx S", "log"), Axis("cells", "log"), series)
        ],
    )


def _nonlinear(lab: Lab) -> Evidence:
    # The parameter, its symbol, and the power to which size should go with it.
    varied = (
        ("delta", "Δ", 1),
        ("gamma", "Γ", 1),
        ("death_rate", "ν", -1),
        ("energy_max", "E_max", -1),
    )
    base, factors = Model(well_mixed=True), (0.5, 1.0, 1.5)
    models = {
        (symbol, factor): base.replace(**{name: getattr(base, name) * factor})
        for name, symbol, _ in varied
        for factor in factors
    }
    results = sizes(lab, models, 16, steps=STEPS)
    found = {key: size(result) for key, result in results.items()}
    bends, corrected = {}, []
    for _, symbol, power in varied:
        low, middle, high = (found[symbol, factor] for factor in factors)
        chord = difference(low.scaled(0.5), high.scaled(-0.5))
        bend = difference(ratio(chord, middle), exact(1))
        ends = sorted((abs(bend.low), abs(bend.high)))
        least = 0.0 if bend.low < 0 < bend.high else ends[0]
        bends[symbol] = replace(bend, value=abs(bend.value), low=least, high=ends[1])
        corrected.append(
            near(f"size at three times {symbol}, as a multiple", ratio(high, low), 3**power)
        )
    curved = [symbol for symbol, bend in bends.items() if bend.value > _STRAIGHT]
    series = [points(s, factors, (found[s, f] for f in factors), "joined") for _, s, _ in varied]
    return Evidence(
        comparisons=[
            comparison
            for symbol, bend in bends.items()
            for comparison in at({"parameter": symbol}, above("bend", bend, _STRAIGHT))
        ],
        corrected=corrected,
        checks=[
            watch(f"{s} × {f:g}", r.population_sizes) for (s, f), r in results.items() if f == 1.5
        ],
        answer=f"size is a curved function of {listed(curved)}, and a straight one of "
        f"{listed(symbol for symbol in bends if symbol not in curved)}.",
        finding="Over a threefold range, size departs from a straight line by "
        + ", ".join(f"{e.value:.1%} in {symbol}" for symbol, e in bends.items())
        + ".",
        panels=[Curves("Size, well mixed", Axis("parameter ÷ its default"), Axis("cells"), series)],
    )


_N_HAT = r"\hat n = -\frac{\alpha_D S}{\ln(1-\nu/a_D)}"

MAP = Claim(
    id="equilibrium.map",
    weight="algebra",
    our_settings="Four pairs of Γ and Δ, each from a tenth of n̂ and from five times n̂.",
    where="Section 3.1.1",
    says="The one-strain map settles at the equilibrium size n̂.",
    formula=r"n' = n\,(1 + a_D(1-e^{-\alpha_D S/n}) - \nu), \quad " + _N_HAT,
    margin=Relative(1e-6, because="the map is deterministic, so only rounding is allowed for"),
    evidence=_map_settles,
)
SIZE = Claim(
    id="equilibrium.size",
    weight="main",
    our_settings=PLANE,
    variants=BOTH,
    profile="review",
    watched=_watched_sizes,
    where="Section 3.1.1, Figure S1",
    says="Simulated populations have very nearly the size n̂.",
    formula=_N_HAT,
    margin=Relative(0.10, because="the paper calls the agreement very good"),
    correction=Correction(
        says="Size is the mean of the cohort map: add the gain to the energy; above E_max halve "
        "the energy and double n; multiply n by 1 − ν. That is near n̂/ln 2.",
        formula=r"N_{st} \approx \frac{\hat n}{\ln\,2}",
        margin=_COHORT_MARGIN,
    ),
    explanation=Explanation(
        why="The paper's map charges E_max for each new cell. In the simulation a daughter starts "
        "with half of E_max and needs only the other half, so the same food keeps more cells "
        "alive. The factor is 2·ln 2 for cells spread over their cycle, and near 1/ln 2 for cells "
        "that divide in step. It could be missed on the logarithmic colour scale of Figure S1.",
        consequence="The factor is nearly the same for both strains, so it cancels from the "
        "invasion curve, and the paper's fixation values use the simulated size. No conclusion "
        "rests on it.",
    ),
    evidence=_size,
)
LINEAR_IN_INFLUX = Claim(
    id="equilibrium.linear-in-influx",
    weight="remark",
    our_settings="S from 5 to 250, with the other parameters at their defaults.",
    variants=BOTH,
    where="Supplement",
    says="Size is proportional to the influx S.",
    formula=r"N_{st} \propto S",
    margin=Relative(0.05, because="over a fiftyfold range, any other power of S would show"),
    evidence=_linear_in_influx,
)
NONLINEAR = Claim(
    id="equilibrium.nonlinear",
    weight="remark",
    our_settings="Each of four parameters from 0.5 to 1.5 times its default, well mixed.",
    variants=BOTH,
    where="Supplement",
    says="Size is not linear in the other parameters.",
    margin=Side(
        because=f"a bend of under {_STRAIGHT:.0%} over a threefold range is a straight line"
    ),
    correction=Correction(
        says="While ν/a is small, size is proportional to Δ and Γ, and inversely so "
        "to ν and E_max.",
        formula=r"\hat n \approx \frac{\Gamma\Delta\,A_C^{ATP}\alpha_C S}{\nu E_{max}}",
        margin=Relative(0.05, because="the terms left out are of the order of ν/a, a few percent"),
    ),
    explanation=Explanation(
        why="In the paper's own formula Δ and S enter only through their product, so size is as "
        "linear in one as in the other. It is nearly linear in Γ as well.",
        consequence="The remark is made in passing, and nothing is built on it.",
    ),
    evidence=_nonlinear,
)
