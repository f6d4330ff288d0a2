"""Every variant of the model that was tried against Figure 4b."""

from dataclasses import dataclass
from typing import Any

from rateyield import Model
from rateyield.json_values import plain
from rateyield.parameters import CONVENTIONS
from rateyield_validation.amado2016.model_variants.replicate import EARLY_STEPS

WORDS = {
    "split_at": "a group splits on exceeding P_max",
    "mutant_energy": "the mutant starts with no energy",
    "mutant_place": "the mutant's group is drawn first",
    "coin_toss": "a coin toss deals each cell",
    "second_half": "the second half of a group's list leaves",
    "every_other": "every other cell of the list leaves",
    "half_of_each_strain": "each strain is halved on its own",
    "half_of_group_max": "the new group takes half of P_max",
    "odd_cell_lost": "a split loses the odd cell",
    "split_empties_stores": "a split sets energies to zero",
    "split_resets_stores": "a split sets energies to half of E_max",
    "split_after_each_division": "a split is checked after each division",
    "one_split_a_step": "a group splits at most once a step",
    "daughter_beside_mother": "daughters are listed beside their mothers",
    "last_cell_fills_gap": "the last cell takes a dead cell's place in the list",
    "surplus_lost": "daughters get exactly half of E_max",
    "death_before_division": "death comes before division",
    "death_before_split": "death comes between division and the split",
    "empty_groups_fed": "an emptied group is fed for one more step",
    "mutant_half_full": "the mutant starts with half of E_max",
    "mutant_uniform_energy": "the mutant starts with a uniform energy",
    "mutant_added": "the mutant is added and replaces no cell",
    "early_arrival": f"the mutant arrives {EARLY_STEPS} steps after the founders",
    "arrival_empties_stores": "all energies are set to zero when the mutant arrives",
    "size_from_theory": "N_st is the paper's predicted size",
    "size_before_deaths": "N_st is counted before the step's deaths",
    "never_own_group": "a migrant never lands in its own group",
    "migration_per_generation": "m is per cell generation, not per step",
}
_SPLIT, _ENERGY, _PLACE = _FIGURE = ("split_at", "mutant_energy", "mutant_place")


@dataclass(frozen=True)
class Candidate:
    """Departures from `text`: options that take their value in `figure`, and switches."""

    changes: tuple[str, ...]

    @property
    def name(self) -> str:
        base = "figure" if set(_FIGURE) <= set(self.changes) else "text"
        rest = [WORDS[name] for name in self.changes if base == "text" or name not in _FIGURE]
        return f"{base}, but {'; '.join(rest)}" if rest else base

    def setting(self, model: Model, trials: int) -> dict[str, Any]:
        options = {name: CONVENTIONS["figure"][name] for name in _FIGURE if name in self.changes}
        switches = sorted(set(self.changes) - set(options))
        return {"model": plain(model.replace(**options)), "switches": switches, "trials": trials}


def text_with(*changes: str) -> Candidate:
    return Candidate(changes)


def figure_with(*switches: str) -> Candidate:
    return Candidate(_FIGURE + switches)


# Every variant that was ever tried stays here, so that the size of the search can be judged.
TRIED = (
    text_with(),
    text_with(_SPLIT),
    text_with(_ENERGY),
    text_with(_PLACE),
    text_with(_SPLIT, _ENERGY),
    text_with(_SPLIT, _PLACE),
    text_with(_ENERGY, _PLACE),
    figure_with(),
    figure_with("coin_toss"),
    figure_with("coin_toss", "one_split_a_step"),
    figure_with("second_half"),
    figure_with("second_half", "daughter_beside_mother"),
    figure_with("second_half", "last_cell_fills_gap"),
    figure_with("every_other"),
    figure_with("every_other", "daughter_beside_mother"),
    figure_with("half_of_each_strain"),
    figure_with("half_of_group_max"),
    figure_with("odd_cell_lost"),
    figure_with("split_empties_stores"),
    figure_with("split_resets_stores"),
    figure_with("split_after_each_division"),
    figure_with("surplus_lost"),
    figure_with("death_before_division"),
    figure_with("death_before_split"),
    figure_with("empty_groups_fed"),
    figure_with("mutant_added"),
    figure_with("early_arrival"),
    figure_with("arrival_empties_stores"),
    figure_with("size_from_theory"),
    figure_with("size_before_deaths"),
    figure_with("surplus_lost", "coin_toss"),
    figure_with("surplus_lost", "half_of_each_strain"),
    figure_with("surplus_lost", "split_after_each_division"),
    figure_with("surplus_lost", "death_before_division"),
    figure_with("surplus_lost", "death_before_division", "half_of_each_strain"),
    figure_with("surplus_lost", "death_before_division", "split_after_each_division"),
    figure_with("death_before_division", "half_of_each_strain"),
    figure_with("death_before_division", "split_after_each_division"),
    figure_with("death_before_division", "split_empties_stores"),
    text_with(_SPLIT, _PLACE, "mutant_half_full"),
    text_with(_SPLIT, _PLACE, "mutant_uniform_energy"),
    text_with(_SPLIT, _PLACE, "size_from_theory"),
    text_with(_SPLIT, _PLACE, "mutant_half_full", "size_from_theory"),
    text_with(_SPLIT, _PLACE, "mutant_uniform_energy", "size_from_theory"),
    text_with(_SPLIT, _PLACE, "mutant_half_full", "mutant_added"),
    text_with(_SPLIT, _ENERGY, "coin_toss"),
    text_with(_ENERGY, _PLACE, "coin_toss"),
    text_with("coin_toss"),
    text_with("mutant_added"),
)
