"""A mutant's outlook without groups: one cohort among residents whose number is a sawtooth."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rateyield.model import Model, Strain, rival
from rateyield.predictions.branching.outlook import Outlook
from rateyield.predictions.branching.physiology import Floats, Physiology, physiology
from rateyield.predictions.cohort_map import UNSYNCHRONISED_FACTOR, cohort_size

_SETTLING, _CYCLES = 40, 64
_ARRIVALS = 251  # a prime, so that they fall on all phases of the residents' cycle
_GENERATIONS = 1000


class Sawtooth(NamedTuple):
    """The residents between steps, over whole cycles, so that the end joins the start."""

    sizes: Floats
    energies: Floats


def sawtooth(model: Model, strain: Strain) -> Sawtooth | None:
    """The cohort map's orbit, or None if the strain cannot persist."""
    # A cohort halves between divisions, which makes its peak 2·ln 2 times its mean.
    size, energy = UNSYNCHRONISED_FACTOR * cohort_size(model, strain), model.daughter_share
    if size == 0:
        return None
    cells, cycles, orbit = physiology(model, strain), 0, []
    while cycles < _SETTLING + _CYCLES:
        if cycles >= _SETTLING:
            orbit.append((size, energy))
        energy -= cells.most * math.expm1(-cells.slope * model.influx / size)
        if energy > 1:
            size, energy, cycles = 2 * size, energy * cells.daughter_share, cycles + 1
        size *= 1 - cells.death_rate
    return Sawtooth(*np.array(orbit).T)


def outlook(model: Model, mutant: Strain) -> Outlook | None:
    """None if the residents cannot persist."""
    residents = sawtooth(model, rival(mutant))
    if residents is None:
        return None
    size, invader = float(residents.sizes.mean()), physiology(model, mutant)
    arrivals = _arrivals(residents)
    periods = division_periods(model, mutant, residents, _GENERATIONS)
    if growth(invader, periods) <= _resolution(invader):
        return Outlook(size, 1.0, 0.0, 0.0, 0.0)
    chances = typical = _establishment(invader, periods)
    if model.mutant_energy == "zero":
        empty = (arrivals, np.zeros(_ARRIVALS))
        periods = division_periods(model, mutant, residents, _GENERATIONS, empty)
        chances = _establishment(invader, periods)
    # The population's size at arrival and the mutant's chance both follow the phase.
    relative = float((residents.sizes[arrivals] * chances).mean())
    return Outlook(size, 1.0, float(chances.mean()), relative, float(typical.mean()))


def by_energies(
    model: Model, mutant: Strain, residents: Sawtooth, x: Floats, y: Floats, generations: int
) -> Floats:
    """[x, y]: the chance that a cell's line lasts so long, by its energy and the residents'."""
    cycle = residents.energies[: 1 + np.argmax(np.diff(residents.energies, append=0) <= 0)]
    phases = np.abs(cycle[:, None] - y).argmin(axis=0)
    starts = np.tile(phases, len(x)), np.repeat(x, len(y))
    periods = division_periods(model, mutant, residents, generations, starts)
    return _establishment(physiology(model, mutant), periods).reshape(len(x), len(y))


def division_periods(
    model: Model,
    mutant: Strain,
    residents: Sawtooth,
    generations: int,
    starts: tuple[NDArray[np.int64], Floats] | None = None,
) -> Floats:
    """[generation, start]: the steps that rare mutants take to reach each division.

    A start is a step of the orbit and an energy; by default, any step and the residents' energy.
    """
    invader, resident = physiology(model, mutant), physiology(model, rival(mutant))
    gains = invader.gain(model.influx * invader.uptake / resident.uptake / residents.sizes)
    gained = np.concatenate([[0], np.cumsum(gains)])
    phase, energy = starts or (_arrivals(residents), residents.energies[_arrivals(residents)])
    periods = np.empty((generations, len(phase)))
    for generation in range(generations):
        laps, mark = np.divmod(gained[phase] + np.maximum(1 - energy, 0), gained[-1])
        reached = np.asarray(np.searchsorted(gained, mark, side="right"), np.int64)
        periods[generation] = laps * len(gains) + reached - phase
        energy = (np.maximum(energy, 1) + gained[reached] - mark) * invader.daughter_share
        phase = reached % len(gains)
    return periods


def growth(strain: Physiology, periods: Floats) -> float:
    """The logarithm of a cell's mean number of descendants in a generation."""
    # The first period is only what was left of one.
    return math.log(2) + float(periods[1:].mean()) * math.log1p(-strain.death_rate)


def _resolution(strain: Physiology) -> float:
    """How far `growth` may be from 0 for a neutral mutant: one step in the whole orbit."""
    return -math.log1p(-strain.death_rate) / _CYCLES


def _arrivals(residents: Sawtooth) -> NDArray[np.int64]:
    return np.arange(_ARRIVALS, dtype=np.int64) * len(residents.sizes) // _ARRIVALS


def _establishment(strain: Physiology, periods: Floats) -> Floats:
    """Work back through the generations: a cell must reach its division, and then one of two."""
    survival = 1 - strain.death_rate
    lasts = np.ones(periods.shape[1])
    for period in periods[::-1]:
        # The deaths of a step follow its division, so they fall on the daughters.
        daughter = survival * lasts
        lasts = survival ** (period - 1) * daughter * (2 - daughter)
    return lasts
