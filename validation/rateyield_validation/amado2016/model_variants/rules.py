"""A model as the kernels take it. The residents are fast and the mutants efficient."""

import math
from typing import NamedTuple

from rateyield.inputs import InputError
from rateyield.model import Model, metabolism, split_size
from rateyield.predictions.cohort_map import hazard
from rateyield_validation.amado2016.model_variants.switches import Variant


class Rules(NamedTuple):
    """`full` is the smallest size at which a group splits."""

    influx: float
    death_rate: float
    energy_max: float
    migration: float
    epsilon: float
    resident_most: float
    resident_slope: float
    mutant_most: float
    mutant_slope: float
    group_max: int
    full: int
    mutant_starts_empty: bool
    mutant_by_group: bool


def rules_of(model: Model, variant: Variant) -> Rules:
    full = split_size(model)
    if full is None or model.group_max is None:
        raise InputError("The model is well mixed, but variants need groups. Set group_max.")
    resident, mutant = metabolism(model, "fast"), metabolism(model, "efficient")
    if max(resident[0], mutant[0]) > model.energy_max:
        raise InputError(
            "A cell can gain more than energy_max in a step, but variants do not track which "
            "cells have just divided. Lower atp_max or gamma."
        )
    # At stationarity a cell divides once in the time that death takes to halve a population.
    generation = math.log(2) / hazard(model) if variant.migration_per_generation else 1
    return Rules(
        model.influx,
        model.death_rate,
        model.energy_max,
        model.migration / generation,
        model.epsilon,
        *resident,
        *mutant,
        model.group_max,
        full,
        model.mutant_energy == "zero",
        model.mutant_place == "group",
    )
