"""The model as a Mesa user would write it: an agent for each cell.

Like plain.c, it follows the `text` conventions with the fast strain as resident, and computes each
gain once for a strain and group.
"""

import math
from random import Random

import mesa

from rateyield.model import STRAINS, Model, metabolism
from rateyield.predictions.cohort_map import founders

EFFICIENT, FAST = 0, 1


class Cell(mesa.Agent):
    def __init__(self, model: "Colony", group: "Group", strain: int, energy: float) -> None:
        super().__init__(model)
        self.strain, self.energy = strain, energy
        self.join(group)

    def join(self, group: "Group") -> None:
        self.group = group
        group.cells.append(self)

    def feed(self) -> None:
        self.energy += self.group.gains[self.strain]
        if self.energy > self.model.rules.energy_max:
            self.energy /= 2
            Cell(self.model, self.group, self.strain, self.energy)

    def risk_death(self) -> None:
        if self.random.random() < self.model.rules.death_rate:
            self.group.cells.remove(self)
            self.remove()

    def migrate(self) -> None:
        if self.random.random() < self.model.rules.migration:
            self.group.cells.remove(self)
            self.join(self.random.choice(self.model.groups))


class Group:
    def __init__(self) -> None:
        self.cells: list[Cell] = []
        self.gains = (0.0, 0.0)


class Colony(mesa.Model):
    """`census` has a list of (strain, energy) for each group."""

    def __init__(self, rules: Model, census: list[list[tuple[int, float]]], seed: int) -> None:
        super().__init__(seed=seed)
        self.rules, self.cell_steps = rules, 0
        self.metabolism = [metabolism(rules, strain) for strain in STRAINS]
        self.groups = [Group() for _ in census]
        for group, cells in zip(self.groups, census, strict=True):
            for strain, energy in cells:
                Cell(self, group, strain, energy)

    def census(self) -> list[list[tuple[int, float]]]:
        return [[(cell.strain, cell.energy) for cell in group.cells] for group in self.groups]

    def step(self) -> None:
        self._share_food()
        self.agents.do("feed")
        self._regroup()
        self.agents.do("risk_death")
        self._regroup()
        if self.rules.migration:
            self.agents.do("migrate")
            self._regroup()
        self.cell_steps += len(self.agents)

    def _share_food(self) -> None:
        epsilon = self.rules.epsilon
        (efficient_most, efficient_slope), (fast_most, fast_slope) = self.metabolism
        for group in self.groups:
            fast = sum(cell.strain for cell in group.cells)
            share = self.rules.influx / len(self.groups) / (len(group.cells) + (epsilon - 1) * fast)
            group.gains = (
                -efficient_most * math.expm1(-efficient_slope * share),
                -fast_most * math.expm1(-fast_slope * epsilon * share),
            )

    def _regroup(self) -> None:
        """Drop the empty groups and split the full ones."""
        self.groups = [group for group in self.groups if group.cells]
        for group in self.groups:  # which takes in the daughters too
            while self.rules.group_max and len(group.cells) >= self.rules.group_max:
                self.random.shuffle(group.cells)
                self.groups.append(Group())
                for _ in range(len(group.cells) // 2):
                    group.cells.pop().join(self.groups[-1])


def invade(model: Model, seed: int, burn_in: int, wait: int, trials: int) -> dict[str, float]:
    """One population's burn-in and trials, tallied as plain.c does."""
    random, cells = Random(seed), founders(model, "fast")
    each = model.group_max // 2 if model.group_max else cells
    founder = (FAST, model.energy_max / 2)
    census = [[founder] * min(each, cells - start) for start in range(0, cells, each)]
    residents = Colony(model, census, random.getrandbits(32))
    tally = dict.fromkeys(("cell_steps", "trials", "size", "fixed", "size_if_fixed"), 0.0)
    for _ in range(burn_in):
        residents.step()
    for _ in range(trials):
        for _ in range(random.randint(0, wait)):
            residents.step()
        if not residents.agents:
            break
        trial = Colony(model, residents.census(), random.getrandbits(32))
        random.choice(list(trial.agents)).strain = EFFICIENT
        while len(strains := {cell.strain for cell in trial.agents}) == 2:
            trial.step()
        fixed = strains == {EFFICIENT}
        tally["cell_steps"] += trial.cell_steps
        tally["trials"] += 1
        tally["size"] += len(residents.agents)
        tally["fixed"] += fixed
        tally["size_if_fixed"] += fixed * len(residents.agents)
    tally["cell_steps"] += residents.cell_steps
    return tally
