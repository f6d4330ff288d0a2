"""The ways in which a variant can depart from the model of docs/model.md."""

from collections.abc import Iterable
from typing import NamedTuple

from rateyield import inputs
from rateyield.inputs import InputError


class Variant(NamedTuple):
    """With every switch off, this is the engine's model."""

    # Which cells leave when a group splits
    coin_toss: bool = False
    second_half: bool = False
    every_other: bool = False
    half_of_each_strain: bool = False
    half_of_group_max: bool = False

    # What else a split does, and when
    odd_cell_lost: bool = False
    split_empties_stores: bool = False
    split_resets_stores: bool = False
    split_after_each_division: bool = False
    one_split_a_step: bool = False

    # Division and death
    daughter_beside_mother: bool = False
    last_cell_fills_gap: bool = False
    surplus_lost: bool = False
    death_before_division: bool = False
    death_before_split: bool = False
    empty_groups_fed: bool = False

    # The mutant's arrival
    mutant_half_full: bool = False
    mutant_uniform_energy: bool = False
    mutant_added: bool = False
    early_arrival: bool = False
    arrival_empties_stores: bool = False

    # N_st
    size_from_theory: bool = False
    size_before_deaths: bool = False

    # Migration
    never_own_group: bool = False
    migration_per_generation: bool = False


_RIVALS = (
    ("coin_toss", "second_half", "every_other", "half_of_each_strain", "half_of_group_max"),
    ("split_empties_stores", "split_resets_stores"),
    ("split_after_each_division", "one_split_a_step"),
    ("split_after_each_division", "death_before_split"),
    ("death_before_division", "death_before_split"),
    ("mutant_half_full", "mutant_uniform_energy"),
    ("size_from_theory", "size_before_deaths"),
)


def variant_of(switches: Iterable[str]) -> Variant:
    names = {inputs.choice("switch", name, Variant._fields) for name in switches}
    for rivals in _RIVALS:
        if len(both := sorted(names.intersection(rivals))) > 1:
            raise InputError(f"The switches {' and '.join(both)} contradict each other. Keep one.")
    return Variant(**dict.fromkeys(names, True))
