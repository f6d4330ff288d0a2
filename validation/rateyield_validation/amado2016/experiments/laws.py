"""Single rules of the model, isolated so that their outcome has an exact distribution."""

import numpy as np

from rateyield.engine.simulation import Simulation
from rateyield.engine.streams import Stream
from rateyield.model import Model
from rateyield_validation.amado2016.experiments.engine_setup import (
    Cohort,
    Random,
    census_of,
    founders_of,
    on_engine,
)


def survivors(random: Random, model: Model, cells: int, steps: int, rounds: int) -> int:
    """Of `cells` × `rounds` cells of both strains, in a model where none can divide."""

    def work(simulation: Simulation, stream: Stream, _: Random) -> int:
        census, alive = founders_of(model, cells // 2, cells - cells // 2), 0
        for _round in range(rounds):
            simulation.restore(census)
            simulation.advance(stream, steps)
            alive += simulation.size
        return alive

    return on_engine(work, random, model, cells)


def migrants(random: Random, model: Model, groups: int, cells: int, rounds: int) -> int:
    """The cells that change group in a step, in a model where none feeds or dies.

    Energy marks a cell's home, and most of a group's cells stay there.
    """

    def work(simulation: Simulation, stream: Stream, _: Random) -> int:
        homes = census_of([[(home % 2, cells, 1 + home / groups)] for home in range(groups)])
        moved = 0
        for _round in range(rounds):
            simulation.restore(homes)
            simulation.advance(stream, 1)
            census = simulation.census()
            marks = np.unique(census["energy"], return_inverse=True)[1]
            table = np.zeros((groups, groups + 1), np.int64)
            np.add.at(table, (census["group"], marks), census["cells"])
            moved += int(table.sum() - table.max(axis=1).sum())
        return moved

    return on_engine(work, random, model, groups * cells)


def halves(random: Random, model: Model, group: list[Cohort], copies: int) -> list[list[int]]:
    """The groups that copies of one become in a step: efficient cells, all cells, how often."""

    def work(simulation: Simulation, stream: Stream, _: Random) -> list[list[int]]:
        simulation.restore(census_of([group], copies))
        simulation.advance(stream, 1)
        census = simulation.census()
        efficient = np.bincount(census["group"], census["cells"] * (census["strain"] == 0))
        pairs = np.column_stack([efficient, np.bincount(census["group"], census["cells"])])
        kinds, counts = np.unique(pairs.astype(int), axis=0, return_counts=True)
        return [[*kind, count] for kind, count in zip(kinds, counts, strict=True)]

    return on_engine(work, random, model, 2 * copies * sum(cells for _, cells, _ in group))


def extinct_lineages(random: Random, model: Model, energy: float, steps: int, lineages: int) -> int:
    """How many single cells leave no descendant after `steps`."""

    def work(simulation: Simulation, stream: Stream, _: Random) -> int:
        census, extinct = census_of([[(1, 1, energy)]]), 0
        for _lineage in range(lineages):
            simulation.restore(census)
            simulation.advance(stream, steps)
            extinct += simulation.size == 0
        return extinct

    return on_engine(work, random, model, 256)


def placements(random: Random, model: Model, others: int, rounds: int) -> dict[str, float]:
    """Mutants put among one lone cell and a group of `others`, all with an energy of 1."""

    def work(simulation: Simulation, stream: Stream, _: Random) -> dict[str, float]:
        residents, alone, energy = census_of([[(1, 1, 1.0)], [(1, others, 1.0)]]), 0, 0.0
        for _round in range(rounds):
            simulation.restore(residents)
            simulation.introduce(stream)
            census = simulation.census()
            (mutant,) = census[census["strain"] == 0]
            alone, energy = alone + int(mutant["group"] == 0), energy + float(mutant["energy"])
        return {"alone": alone, "energy": energy / rounds}

    return on_engine(work, random, model, 1 + others)
