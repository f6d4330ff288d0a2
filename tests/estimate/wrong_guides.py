"""Guides that are wrong on purpose. Each must change a guided estimate's error, not its mean."""

from contextlib import contextmanager
from dataclasses import replace
from unittest import mock

import numpy as np

from rateyield.estimate.guided import guides
from rateyield.model import split_size
from rateyield.predictions.branching import lattice

_right = guides.guidance


def another_delta(model, mutant, detail):
    wrong = _right(model.replace(delta=0.6 * model.delta), mutant, detail)
    return guides.Guidance(wrong.guide)


def zeros(model, *_):
    return guides.Guidance(guides.blind(model))


def noise(model, mutant, detail):
    """Every chance is multiplied by a random number from 0.5 to 1."""
    right, random = _right(model, mutant, detail), np.random.default_rng(0)
    mutants, residents = right.guide.mutants, right.guide.residents
    lasts = (mutants.lasts * random.uniform(0.5, 1, mutants.lasts.shape)).astype(np.float32)
    spared = lasts if model.well_mixed else _over_deaths(lasts, model)
    arrival = residents.arrival * random.uniform(0.5, 1, residents.arrival.shape)
    guide = right.guide._replace(
        mutants=mutants._replace(lasts=lasts, spared=spared),
        residents=residents._replace(arrival=arrival),
    )
    return replace(right, guide=guide)


def _over_deaths(lasts, model):
    size = split_size(model)
    left = lattice.survivors(size, model.death_rate)
    groups = [(mutants, cells - mutants) for cells in range(size) for mutants in range(cells + 1)]
    deaths = np.array([[left[i, k] * left[j, m] for k, m in groups] for i, j in groups])
    return np.tensordot(deaths, lasts, 1).astype(np.float32)


WRONG = {"That of 0.6 Δ": another_delta, "Zeros": zeros, "With noise": noise}


@contextmanager
def in_use(guidance):
    with mock.patch.object(guides, "guidance", guidance):
        yield
