"""One replicate of a variant: a resident population, and mutants put into it one at a time.

While mutants are rare their groups do not affect the food for each group. So the residents are
simulated once, and each trial follows only the groups that hold mutants, until the line is lost or
safe. That stands for fixation only where a group of mutants clearly outgrows one of residents.
"""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from rateyield.estimate.settling import needed_burn_in
from rateyield.inputs import InputError
from rateyield.model import Model
from rateyield.predictions.cohort_map import founders
from rateyield.predictions.paper import equilibrium_size
from rateyield_validation.amado2016.model_variants.rules import Rules, rules_of
from rateyield_validation.amado2016.model_variants.switches import variant_of

if TYPE_CHECKING:
    from rateyield_validation.amado2016.model_variants.groups import Groups

EARLY_STEPS = 200  # the burn-in of `early_arrival`
SAFE_GROUPS, SAFE_CELLS = 4, 10
SAFE_GROUPS_WITH_MIGRATION = 10  # a resident can still move in and take a group back

_FIXED_PHASES = 5
_AFTERWARDS = 600  # steps of food recorded after the last arrival; longer trials start it again


def invasions(
    generator: np.random.Generator, model: Mapping[str, Any], switches: Sequence[str], trials: int
) -> dict[str, float]:
    """The residents' mean `size`, and the `relative` fixation probability in about `trials`."""
    from rateyield.engine.streams import stream_for
    from rateyield_validation.amado2016.model_variants.groups import DEATHS, no_groups, snapshot
    from rateyield_validation.amado2016.model_variants.kernels import advance, established, packed

    setting, variant = Model(**model), variant_of(switches)
    rules = rules_of(setting, variant)
    laws = packed(rules), packed(variant)
    stream = stream_for(int(generator.integers(2**63)))
    safe = (SAFE_GROUPS_WITH_MIGRATION if rules.migration else SAFE_GROUPS, SAFE_CELLS)
    burn_in = EARLY_STEPS if variant.early_arrival else needed_burn_in(setting, "fast")
    # These two variants fix the residents' phase, which one population shows only once.
    fixed_phase = variant.early_arrival or variant.arrival_empties_stores
    # Otherwise arrivals are spread over about a burn-in, because large groups change slowly.
    rounds, moments = (_FIXED_PHASES, 1) if fixed_phase else (1, min(120, max(40, burn_in // 100)))
    apart = 50 if fixed_phase else max(50, burn_in // 120)
    each = -(-trials // (rounds * moments))

    sizes, relatives = [], []
    for turn in range(rounds):
        if turn == 0 or variant.early_arrival:
            groups = _founded(setting, rules)
            advance(groups, np.empty(burn_in), *laws, stream)
        if variant.arrival_empties_stores:
            groups.energy[:] = 0
        foods, states, cell_steps = np.empty(moments * apart + _AFTERWARDS), [], 0
        for start in range(0, moments * apart, apart):
            states.append((start, snapshot(groups)))
            cell_steps += advance(groups, foods[start : start + apart], *laws, stream)
        cell_steps += advance(groups, foods[-_AFTERWARDS:], *laws, stream)
        if not np.isfinite(foods).all():
            raise InputError("The residents died out, so no mutant can invade them. Raise influx.")
        sizes.append(cell_steps / len(foods))

        followed = no_groups(*groups.energy.shape)
        for start, state in states:
            cells = int(state.size.sum())
            successes = established(state, cells, foods, start, each, safe, followed, *laws, stream)
            counted = cells + (state.tally[DEATHS] if variant.size_before_deaths else 0)
            size = equilibrium_size(setting) if variant.size_from_theory else counted
            relatives.append(size * successes / each)
    return {"size": float(np.mean(sizes)), "relative": float(np.mean(relatives))}


def _founded(model: Model, rules: Rules) -> "Groups":
    from rateyield_validation.amado2016.model_variants.groups import COUNT, no_groups

    cells, each = founders(model, "fast"), rules.group_max // 2
    sizes = [min(each, cells - placed) for placed in range(0, cells, each)]
    groups = no_groups(6 * cells + 100, 4 * rules.full + 8)
    groups.energy[:] = model.energy_max / 2
    groups.size[: len(sizes)] = sizes
    groups.tally[COUNT] = len(sizes)
    return groups
