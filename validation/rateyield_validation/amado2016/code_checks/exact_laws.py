"""Rule 1: exact laws."""

import math

from rateyield import Model
from rateyield_validation.amado2016.experiments import laws
from rateyield_validation.harness.checks import Check, binomial_law, identity
from rateyield_validation.harness.claims import CodeCheck, Evidence
from rateyield_validation.harness.lab import Lab

_NEVER = 1e-40
_STARVED = Model(atp_max=_NEVER)
_FROZEN = _STARVED.replace(death_rate=_NEVER)
_BATCHES = 4


def _deaths(lab: Lab) -> Evidence:
    # Each way in which the engine draws a binomial has a setting: table, inversion and rejection.
    settings = {
        "200 cells in groups": (_STARVED, 200, 50, 1000),
        "20,000 cells in groups": (_STARVED, 20_000, 50, 10),
        "200 cells, well mixed": (_STARVED.replace(well_mixed=True), 200, 50, 1000),
        "10⁶ cells, well mixed": (_STARVED.replace(well_mixed=True), 10**6, 50, 1),
        "rare deaths": (_STARVED.replace(well_mixed=True, death_rate=1e-4), 10_000, 5000, 20),
        "most cells die": (_STARVED.replace(death_rate=0.7), 1000, 1, 200),
    }
    names = ("model", "cells", "steps", "rounds")
    arguments = [dict(zip(names, setting, strict=True)) for setting in settings.values()]
    checks = []
    for (name, (model, cells, steps, rounds)), alive in zip(
        settings.items(), lab.batches(laws.survivors, _BATCHES, arguments), strict=True
    ):
        total, chance = cells * rounds * _BATCHES, 1 - (1 - model.death_rate) ** steps
        checks.append(binomial_law(name, total - sum(alive), total, chance))
    return Evidence(checks=checks)


def _migrants(lab: Lab) -> Evidence:
    checks = []
    for chance, groups, rounds in ((0.002, 100, 1000), (0.05, 100, 100), (0.03, 3, 2000)):
        model, cells = _FROZEN.replace(migration=chance, group_max=200), 40
        moved = lab.replicates(
            laws.migrants, _BATCHES, model=model, groups=groups, cells=cells, rounds=rounds
        )
        trials = _BATCHES * rounds * groups * cells
        name = f"m = {chance:g} among {groups} groups"
        checks.append(binomial_law(name, sum(moved), trials, chance * (1 - 1 / groups)))
    return Evidence(checks=checks)


def _splits(lab: Lab) -> Evidence:
    checks: list[Check] = []
    copies = 50_000
    for group_max, split_at, fast in ((10, "reach", 4), (9, "reach", 3), (10, "exceed", 5)):
        # Three efficient cells are ready to divide, which just fills the group.
        model = _FROZEN.replace(group_max=group_max, split_at=split_at)
        group, cells = [(0, 3, 11.0), (1, fast, 1.0)], 6 + fast
        (rows,) = lab.replicates(laws.halves, 1, model=model, group=group, copies=copies)
        found = {(efficient, size): count for efficient, size, count in rows}
        small = cells // 2
        even = sum(count for (_, size), count in found.items() if size in (small, cells - small))
        checks.append(identity(f"{cells} cells give two even halves", even, 2 * copies))
        # Equal halves cannot be told apart, so either may be the one with few efficient cells.
        sides = 2 if 2 * small == cells else 1
        for efficient in range(max(0, small - fast), 3 if sides == 2 else small + 1):
            ways = math.comb(6, efficient) * math.comb(fast, small - efficient)
            name = f"{efficient} efficient cells in {small} of {cells}"
            count = min(copies, found.get((efficient, small), 0))
            checks.append(binomial_law(name, count, copies, sides * ways / math.comb(cells, small)))
    model = _FROZEN.replace(split_at="exceed")
    (rows,) = lab.replicates(laws.halves, 1, model=model, group=[(0, 5, 11.0)], copies=100)
    whole = sum(count for _, size, count in rows if size == 10)
    return Evidence(checks=[*checks, identity("10 cells do not exceed 10", whole, 100)])


def _lineages(lab: Lab) -> Evidence:
    # With unlimited food a cell gains 1.3 in a step, so from 5.2 it divides in every fourth.
    fed = Model(influx=1e30, atp_max=1.3, gamma=1, death_rate=0.1)
    steps, lineages, chance = 20, 4000, 0.0
    for step in range(steps, 0, -1):
        chance = (fed.death_rate + (1 - fed.death_rate) * chance) ** (1 if step % 4 else 2)
    models = {"well mixed": fed.replace(well_mixed=True), "in groups": fed.replace(group_max=4)}
    arguments = [
        {"model": model, "energy": 5.2, "steps": steps, "lineages": lineages}
        for model in models.values()
    ]
    batches = lab.batches(laws.extinct_lineages, _BATCHES, arguments, 0.05)
    return Evidence(
        checks=[
            binomial_law(name, sum(extinct), _BATCHES * lineages, chance)
            for name, extinct in zip(models, batches, strict=True)
        ]
    )


def _mutants(lab: Lab) -> Evidence:
    checks, rounds = [], 4000
    for conventions, alone, energy in (("text", 1 / 8, 1), ("figure", 1 / 2, 0)):
        model = Model(conventions=conventions)
        (found,) = lab.replicates(laws.placements, 1, model=model, others=7, rounds=rounds)
        checks.append(binomial_law(f"place, {conventions}", found["alone"], rounds, alone))
        checks.append(identity(f"energy, {conventions}", found["energy"], energy))
    return Evidence(checks=checks)


CODE_CHECKS = [
    CodeCheck(id="law.deaths", says="Deaths are binomial.", evidence=_deaths),
    CodeCheck(id="law.migrants", says="Migrants are binomial.", evidence=_migrants),
    CodeCheck(
        id="law.splits", says="A full group splits evenly and hypergeometrically.", evidence=_splits
    ),
    CodeCheck(
        id="law.lineages",
        says="With unlimited food, a lineage dies out within five divisions as a branching "
        "process does.",
        evidence=_lineages,
    ),
    CodeCheck(
        id="law.mutants",
        says="A mutant gets the place and the energy that the conventions give it.",
        evidence=_mutants,
    ),
]
