"""The engine on random models and states, compared after every step with the reference."""

import random as standard
from collections import Counter
from typing import Any

import numpy as np

from rateyield import reference
from rateyield.engine.simulation import Simulation
from rateyield.engine.streams import Stream
from rateyield.model import STRAINS, Model, split_size
from rateyield.reference import Group
from rateyield_validation.amado2016.experiments.both_simulators import Start, cells_of
from rateyield_validation.amado2016.experiments.engine_setup import Random, census_of, on_engine

ASPECTS = ("cells and energies", "sizes of groups", "running totals")
_NEVER = 1e-40
_ROUNDING = 1e-12  # of E_max


def mismatches(
    random: Random, group_max: int | None, groups: int, steps: int, **fixed: Any
) -> list[int]:
    """The steps in which each of the ASPECTS was wrong. `fixed` are parameters not to draw."""
    model = _random_model(random, group_max, groups).replace(**fixed)
    start = _random_start(random, model, groups)

    def work(simulation: Simulation, stream: Stream, _: Random) -> list[int]:
        simulation.restore(census_of(start))
        cells, wrong = cells_of(simulation), np.zeros(len(ASPECTS), int)
        for _step in range(steps):
            if not cells:
                break
            before, expected = simulation.totals.copy(), _grown(model, cells)
            simulation.advance(stream, 1)
            cells = cells_of(simulation)
            wrong += [
                not _cells_match(model, cells, expected),
                not _groups_match(model, cells, expected),
                not _totals_match(simulation, before, cells, len(expected)),
            ]
        return list(wrong.tolist())

    # With no room to start with, every array must notice that it is full.
    return on_engine(work, random, model, 1)


def _random_model(random: Random, group_max: int | None, groups: int) -> Model:
    """Shares of food range from far below saturation to far above, and cycles take a few steps."""

    def between(low: float, high: float) -> float:
        return float(low * (high / low) ** random.random())

    energy_max, slope, exponent = between(1, 30), between(0.1, 2), between(0.02, 1.5)
    return Model(
        group_max=group_max,
        influx=exponent * groups * (group_max or 40) / 2 / slope,
        energy_max=energy_max,
        atp_max=energy_max * between(0.05, 0.2) / -np.expm1(-exponent),
        atp_slope=slope,
        death_rate=_NEVER,
        epsilon=between(0.5, 10),
        gamma=between(0.5, 3),
        delta=between(0.2, 1.5),
        split_at=str(random.choice(["reach", "exceed"])),
        daughter_share=float(random.choice([0.5, between(0.2, 0.5)])),
        split_share=float(random.choice([1, between(0.4, 1)])),
    )


def _random_start(random: Random, model: Model, groups: int) -> Start:
    def cohort(strain: Any, cells: Any) -> tuple[int, int, float]:
        return int(strain), int(cells), model.energy_max * random.random()

    if (size := split_size(model)) is None:
        return [[cohort(strain, random.integers(1, 30)) for strain in range(2)]]
    sizes = [size - 1, 1, *random.integers(1, size, groups)][:groups]
    deals = (random.multinomial(cells, random.dirichlet([0.5] * 3)) for cells in sizes)
    return [[cohort(random.integers(2), cells) for cells in deal if cells] for deal in deals]


def _grown(model: Model, groups: list[Group]) -> list[Group]:
    """Whatever the deal, it leaves the same cells and the same sizes of groups."""
    for group in groups:
        reference.feed(model, group, model.influx / len(groups))
        reference.divide(model, group)
    return reference.split(model, groups, standard.Random(0))


def _cells_match(model: Model, found: list[Group], expected: list[Group]) -> bool:
    """Each cell has a counterpart of its own, and without deaths none is left over."""
    for strain in STRAINS:
        mine, theirs = (
            np.sort([c.energy for group in groups for c in group if c.strain == strain])
            / model.energy_max
            for groups in (found, expected)
        )
        copies = [
            np.searchsorted(each, mine + _ROUNDING) - np.searchsorted(each, mine - _ROUNDING)
            for each in (mine, theirs)
        ]
        if (copies[0] > copies[1]).any() or (
            model.death_rate == _NEVER and len(mine) < len(theirs)
        ):
            return False
    return True


def _groups_match(model: Model, found: list[Group], expected: list[Group]) -> bool:
    if model.death_rate == _NEVER and model.migration == 0:
        return Counter(map(len, found)) == Counter(map(len, expected))
    return not any(reference.is_full(model, group) for group in found)


def _totals_match(simulation: Simulation, before: np.void, cells: list[Group], grown: int) -> bool:
    totals, counts = simulation.totals, [reference.count(cells, strain) for strain in STRAINS]
    added = {"steps": 1, "cell_steps": sum(counts), "group_steps": len(cells)}
    if not (simulation.model.well_mixed or simulation.model.migration):
        added["group_deaths"] = grown - len(cells)
    return (
        totals["cells"].tolist() == counts
        and totals["groups"] == len(cells)
        and all(totals[name] - before[name] == amount for name, amount in added.items())
    )


def sizes_around_division(random: Random, model: Model) -> list[int]:
    """The number of cells after each of two steps, from one with exactly a gain short of E_max."""

    def work(simulation: Simulation, stream: Stream, _: Random) -> list[int]:
        simulation.restore(census_of([[(0, 1, model.energy_max - model.atp_max)]]))
        return list(simulation.record(stream, 2, 1)["cells"].sum(axis=1).tolist())

    return on_engine(work, random, model, 4)
