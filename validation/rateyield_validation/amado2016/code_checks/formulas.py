"""Rule 5 for the theory: its closed forms against those of docs/theory.md, written out plainly."""

import math
from typing import Any

import numpy as np

from rateyield import Model, theory
from rateyield.predictions import paper
from rateyield_validation.harness.checks import identity
from rateyield_validation.harness.claims import CodeCheck, Evidence
from rateyield_validation.harness.lab import Lab

_MODELS = 60
Pairs = dict[str, tuple[Any, Any]]  # by name, what the package gives and what is right


def _random_model(random: np.random.Generator) -> Model:
    """About a quarter have a strain that cannot persist."""
    ranges = {"influx": (5, 500), "death_rate": (0.003, 0.2), "energy_max": (3, 30)}
    ranges |= {"epsilon": (1, 20), "atp_max": (0.5, 4), "atp_slope": (0.1, 2), "gamma": (0.2, 5)}
    ranges |= {"delta": (0.03, 1.5), "daughter_share": (0.3, 0.5)}
    values: dict[str, Any] = {n: math.exp(random.uniform(*np.log(r))) for n, r in ranges.items()}
    return Model(**values, well_mixed=True)


def _summary(model: Model) -> Pairs:
    nu, gamma, product = model.death_rate, model.gamma, model.delta * model.epsilon
    a_c, alpha_c = model.atp_max / model.energy_max, model.atp_slope
    a, alpha = gamma * a_c, model.delta * alpha_c
    threshold = -math.log(1 - nu) * (1 - model.daughter_share) / math.log(2)

    def size(limit: float, slope: float, need: float) -> float:
        return -slope * model.influx / math.log(1 - need / limit) if limit > need else 0

    right: dict[str, float | None] = {
        "equilibrium_size": size(a, alpha, nu),
        "efficient_equilibrium_size": size(a_c, alpha_c, nu),
        "unsynchronised_size": size(a, alpha, threshold),
        "persistence_threshold": threshold,
        "extinction_eigenvalue": 1 + a - nu,
        "limit_gamma": 1 / product,
        "invasion_gamma": nu / a_c / (1 - (1 - nu / a_c) ** product) if a_c > nu else None,
    }
    right |= dict.fromkeys(["eigenvalue", "invasion_rate", "conflict_ratio", "coexistence_delta"])
    if a > nu:
        share = model.influx / size(a, alpha, nu) / (1 + model.epsilon)
        gains = 1 - math.exp(-alpha * model.epsilon * share), 1 - math.exp(-alpha_c * share)
        right["eigenvalue"] = 1 + (a - nu) * math.log(1 - nu / a)
        right["invasion_rate"] = a_c * (1 - (1 - nu / a) ** (1 / product)) - nu
        right["conflict_ratio"] = gamma * gains[0] / gains[1]
    if min(a, a_c) > nu:
        right["coexistence_delta"] = math.log(1 - nu / a) / model.epsilon / math.log(1 - nu / a_c)
    found = theory(model)
    reverse = a * (1 - (1 - nu / a_c) ** product) - nu if a_c > nu else None
    pairs: Pairs = {"invasion_rate of a fast mutant": (paper.invasion_rate(model, "fast"), reverse)}
    return pairs | {name: (getattr(found, name), value) for name, value in right.items()}


def _maps(model: Model, fast: float, efficient: float) -> Pairs:
    def step(sizes: Any) -> Any:
        shares = model.influx * np.array([model.epsilon, 1]) / (sizes @ [model.epsilon, 1])
        births = model.atp_max / model.energy_max * np.array([model.gamma, 1])
        fed = 1 - np.exp(-model.atp_slope * np.array([model.delta, 1]) * shares)
        return sizes * (1 + births * fed - model.death_rate)

    def derivative(*at: float) -> Any:
        """By a step along the imaginary axis, which loses no digits."""
        point = np.array(at, complex)
        return np.array([step(point + 1e-30j * way).imag / 1e-30 for way in np.eye(2)]).T

    resident, limit = paper.equilibrium_size(model), model.atp_max / model.energy_max
    empty = np.diag(1 - model.death_rate + limit * np.array([model.gamma, 1]))
    return {
        "the map of one strain": (
            [paper.one_strain_map(model, fast), paper.one_strain_map(model, 0)],
            [step(np.array([fast, 0]))[0], 0],
        ),
        "the map of two": (
            [paper.two_strain_map(model, fast, efficient), paper.two_strain_map(model, 0, 0)],
            [step(np.array([fast, efficient])), [0, 0]],
        ),
        "its Jacobian": (
            [paper.jacobian(model, fast, efficient), paper.jacobian(model, 0, 0)],
            [derivative(fast, efficient), empty],
        ),
        "its Jacobian among residents": (
            paper.resident_jacobian(model),
            derivative(resident, 0) if resident else None,
        ),
    }


def _is_right(found: Any, right: Any) -> bool:
    if found is None or right is None:
        return found is right
    return bool(np.allclose(found, right, rtol=1e-7, atol=1e-12))


def _formulas(lab: Lab) -> Evidence:
    random, right = np.random.default_rng(lab.seed), dict[str, int]()
    for _ in range(_MODELS):
        model = _random_model(random)
        for name, pair in (_summary(model) | _maps(model, *random.uniform(1, 300, 2))).items():
            right[name] = right.get(name, 0) + _is_right(*pair)
    return Evidence(checks=[identity(f"{n}: models", count, _MODELS) for n, count in right.items()])


FORMULAS = CodeCheck(
    id="theory.formulas",
    says="On random models, the theory's closed forms equal the formulas in its documentation.",
    evidence=_formulas,
)
