"""The size of a population of fast cells."""

from dataclasses import replace

from rateyield import Model
from rateyield.number_text import number
from rateyield.plotting.panels import Axis, Curves, Series
from rateyield.predictions import cohort_map, paper
from rateyield_validation.amado2016.charts import by_name, curve, log_grid, points
from rateyield_validation.amado2016.claims.common import span
from rateyield_validation.amado2016.measuring import size, sizes, structure
from rateyield_validation.harness.checks import Check, Watch, identity, prediction, watch
from rateyield_validation.harness.claims import Claim, Correction, Evidence, Explanation
from rateyield_validation.harness.estimates import Estimate, difference, exact, ratio
from rateyield_validation.harness.lab import Lab
from rateyield_validation.harness.margins import Relative, Side
from rateyield_validation.harness.verdicts import above, near

_SETTINGS = ((1, 1), (1.5, 0.5), (10, 1), (1.5, 0.04), (0.1, 1))
_STRUCTURES = (Model(well_mixed=True), Model())
_COHORT_MARGIN = Relative(
    0.05,
    because="the map ignores fluctuations, of about one cell in the twenty of the smallest setting",
)
_STRAIGHT = 0.05
STEPS = 20_000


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
    return Evidence(
        comparisons=comparisons,
        checks=checks,
        finding=f"After 5,000 steps the map is within a relative {number(error, 1)} of n̂.",
        panels=[
            Curves("The map (lines) and n̂ (points)", Axis("step"), Axis("cells", "log"), series)
        ],
    )


def _size(lab: Lab) -> Evidence:
    models = {
        f"Γ = {gamma:g}, Δ = {delta:g}, {structure(base)}": base.replace(gamma=gamma, delta=delta)
        for base in _STRUCTURES
        for gamma, delta in _SETTINGS
    }
    # A small population fluctuates more, and a step of it costs less.
    small = {name: model for name, model in models.items() if cohort_map.cohort_size(model) < 100}
    large = {name: model for name, model in models.items() if name not in small}
    results = sizes(lab, large, steps=STEPS) | sizes(lab, small, steps=5 * STEPS)
    checks: list[Check | Watch] = []
    printed, corrected = {}, {}
    for name, model in models.items():
        units, cohort = results[name].population_sizes, cohort_map.cohort_size(model)
        printed[name] = size(results[name]).scaled(1 / paper.equilibrium_size(model))
        corrected[name] = size(results[name]).scaled(1 / cohort)
        checks += [prediction(f"cohort map, {name}", units, cohort, _COHORT_MARGIN.size)]
        checks += [watch(name, units)]

    def panel(title: str, ratios: dict[str, Estimate], margin: float) -> Curves:
        names, values = [f"Γ = {g:g}, Δ = {d:g}" for g, d in _SETTINGS], list(ratios.values())
        series = {"well mixed": values[: len(names)], "in groups": values[len(names) :]}
        return by_name(
            title, Axis("simulated ÷ predicted"), names, series, 1, (1 - margin, 1 + margin)
        )

    return Evidence(
        comparisons=[near(f"size ÷ n̂, {name}", value, 1) for name, value in printed.items()],
        corrected=[near(f"size ÷ cohort map, {name}", v, 1) for name, v in corrected.items()],
        checks=checks,
        finding=f"Simulated populations are {span(printed.values())} times the paper's "
        f"equilibrium size n̂, and {span(corrected.values())} times that of a map which lets each "
        "daughter cell keep half of the energy.",
        panels=[
            panel("Against the paper's n̂", printed, 0.1),
            panel("Against the cohort map", corrected, _COHORT_MARGIN.size),
        ],
    )


def _linear_in_influx(lab: Lab) -> Evidence:
    influxes = (5, 25, 125, 250)
    models = {(base, s): base.replace(influx=s) for base in _STRUCTURES for s in influxes}
    results = sizes(lab, models, 16, steps=STEPS)
    per_food = {key: size(result).scaled(1 / key[1]) for key, result in results.items()}
    comparisons = [
        near(
            f"size ÷ S at S = {s}, over that at 25, {structure(base)}",
            ratio(e, per_food[base, 25]),
            1,
        )
        for (base, s), e in per_food.items()
        if s != 25
    ]
    series = [
        points(structure(base), influxes, (size(results[base, s]) for s in influxes))
        for base in _STRUCTURES
    ]
    slope = per_food[_STRUCTURES[0], 25].value
    series.append(curve("proportional to S", lambda s: slope * s, log_grid(5, 250, 2)))
    return Evidence(
        comparisons=comparisons,
        checks=[
            prediction(
                f"S = {s}, {structure(base)}",
                r.population_sizes,
                cohort_map.cohort_size(r.model),
                0.05,
            )
            for (base, s), r in results.items()
        ],
        finding=f"From S = {influxes[0]} to {influxes[-1]}, a unit of influx supports "
        f"{span(per_food.values())} cells.",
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
    series = [points(s, factors, (found[s, f] for f in factors), "joined") for _, s, _ in varied]
    return Evidence(
        comparisons=[above(f"bend in {symbol}", e, _STRAIGHT) for symbol, e in bends.items()],
        corrected=corrected,
        checks=[
            watch(f"{s} × {f:g}", r.population_sizes) for (s, f), r in results.items() if f == 1.5
        ],
        finding="Over a threefold range, size departs from a straight line by "
        + ", ".join(f"{e.value:.1%} in {symbol}" for symbol, e in bends.items())
        + ".",
        panels=[Curves("Size, well mixed", Axis("parameter ÷ its default"), Axis("cells"), series)],
    )


_N_HAT = r"\hat n = -\frac{\alpha_D S}{\ln(1-\nu/a_D)}"

MAP = Claim(
    id="equilibrium.map",
    where="Section 3.1.1",
    says="The one-strain map settles at the equilibrium size n̂.",
    formula=r"n' = n\,(1 + a_D(1-e^{-\alpha_D S/n}) - \nu), \quad " + _N_HAT,
    margin=Relative(1e-6, because="the map is deterministic, so only rounding is allowed for"),
    evidence=_map_settles,
)
SIZE = Claim(
    id="equilibrium.size",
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
        "that divide in step. On the logarithmic colour scale of Figure S1 it is easy to miss.",
        consequence="The factor is nearly the same for both strains, so it cancels from the "
        "invasion curve, and the paper's fixation values use the simulated size. No conclusion "
        "rests on it.",
    ),
    evidence=_size,
)
LINEAR_IN_INFLUX = Claim(
    id="equilibrium.linear-in-influx",
    where="Supplement",
    says="Size is proportional to the influx S.",
    formula=r"N_{st} \propto S",
    margin=Relative(0.05, because="over a fiftyfold range, any other power of S would show"),
    evidence=_linear_in_influx,
)
NONLINEAR = Claim(
    id="equilibrium.nonlinear",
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
