"""The simulator with switches, and the search that uses it.

Each statistical test allows five standard errors, for a false alarm rate below 10⁻⁴.
"""

import math
from collections import Counter
from contextlib import closing

import numpy as np
import pytest

from rateyield import InputError, Model, fixation
from rateyield.engine.streams import stream_for
from rateyield.execution.runner import Runner
from rateyield.execution.threads import Threads
from rateyield_validation.amado2016 import measuring
from rateyield_validation.amado2016.figures import candidates, other_choices, variant_search
from rateyield_validation.amado2016.model_variants.groups import COUNT, no_groups
from rateyield_validation.amado2016.model_variants.kernels import advance, packed
from rateyield_validation.amado2016.model_variants.replicate import invasions
from rateyield_validation.amado2016.model_variants.rules import rules_of
from rateyield_validation.amado2016.model_variants.switches import Variant, variant_of
from rateyield_validation.amado2016.published import FIGURE_4B, published
from rateyield_validation.harness.lab import Lab

# Next to no food or death, so that a cell's energy can serve as its name.
STILL = Model(influx=1e-9, death_rate=1e-15, group_max=6)


def stepped(before, *switches, model=STILL, seed=0, steps=1):
    """Groups as lists of energies, with a mutant's negated, and the food of each step."""
    groups, foods, variant = no_groups(len(before) + 20, 20), np.empty(steps), variant_of(switches)
    for row, cells in enumerate(before):
        groups.energy[row, : len(cells)] = np.abs(cells)
        groups.mutant[row, : len(cells)] = np.less(cells, 0)
        groups.size[row], groups.mutants[row] = len(cells), groups.mutant[row].sum()
    groups.tally[COUNT] = len(before)
    advance(groups, foods, packed(rules_of(model, variant)), packed(variant), stream_for(seed))
    named = np.where(groups.mutant, -groups.energy, groups.energy).round(3)
    after = [named[row, : groups.size[row]].tolist() for row in range(groups.tally[COUNT])]
    assert [sum(e < 0 for e in cells) for cells in after] == groups.mutants[: len(after)].tolist()
    return after, foods


def outcomes(before, *switches, count=200, **options):
    return [stepped(before, *switches, seed=seed, **options)[0] for seed in range(count)]


def is_binomial(successes, trials, chance):
    return abs(successes - trials * chance) < 5 * math.sqrt(trials * chance * (1 - chance))


@pytest.mark.parametrize(
    ("switches", "before", "after"),
    [
        ([], [12, 1], [[6, 1, 6]]),
        (["surplus_lost"], [12, 1], [[5, 1, 5]]),
        (["daughter_beside_mother"], [-12, 1], [[-6, -6, 1]]),
        (["second_half"], [1, 2, 3, 4, -12], [[1, 2, 3], [4, -6, -6]]),
        (["every_other"], [1, 2, 3, 4, -12], [[1, 3, -6], [2, 4, -6]]),
        (["split_empties_stores"], [1, 2, 3, 4, 12], [[0, 0, 0], [0, 0, 0]]),
        (["split_resets_stores"], [1, 2, 3, 4, 12], [[5, 5, 5], [5, 5, 5]]),
        (["second_half"], [12, 14, 16, 1, 2], [[6, 7, 8, 1], [2, 6, 7, 8]]),
        (
            ["second_half", "split_after_each_division"],
            [12, 14, 16, 1, 2],
            [[6, 7, 8, 7, 8], [1, 2, 6]],
        ),
    ],
)
def test_a_step_without_chance(switches, before, after):
    assert stepped([before], *switches)[0] == after


@pytest.mark.parametrize(
    ("switches", "sizes"),
    [([], [5, 4]), (["odd_cell_lost"], [4, 4]), (["half_of_group_max"], [3, 3, 3])],
)
def test_sizes_after_a_split(switches, sizes):
    assert list(map(len, stepped([list(range(1, 10))], *switches)[0])) == sizes


def test_two_mutants_part_by_chance_unless_each_strain_is_halved():
    def parted(*switches):
        splits = outcomes([[-1, -2, 3, 4, 5, 6]], *switches, count=600)
        return sum((-1 in groups[0]) != (-2 in groups[0]) for groups in splits)

    assert is_binomial(parted(), 600, 3 / 5)
    assert parted("half_of_each_strain") == 600


def test_a_coin_toss_can_leave_a_full_group_only_if_it_splits_once():
    before = [list(range(1, 8))]
    once = outcomes(before, "coin_toss", "one_split_a_step", count=600)
    assert is_binomial(sum(max(map(len, groups)) >= 6 for groups in once), 600, 16 / 128)
    assert all(max(map(len, groups)) < 6 for groups in outcomes(before, "coin_toss"))


@pytest.mark.parametrize(
    ("switches", "possible"),
    [([], {(), (1,), (1, 1)}), (["death_before_division"], {(), (1, 1)})],
)
def test_death_before_division_takes_both_daughters_or_neither(switches, possible):
    model = STILL.replace(death_rate=0.5, group_max=2)
    seen = {tuple(map(len, groups)) for groups in outcomes([[12]], *switches, model=model)}
    assert seen == possible


def test_death_before_the_split_can_avert_it():
    def sizes(*switches):
        results = outcomes([[12, 1]], *switches, model=STILL.replace(death_rate=0.3, group_max=3))
        return {tuple(sorted(map(len, groups))) for groups in results}

    assert sizes() - sizes("death_before_split") >= {(1, 1)}


def test_only_a_filled_gap_disturbs_the_order():
    def in_order(*switches):
        results = outcomes([[1, 2, 3, 4]], *switches, model=STILL.replace(death_rate=0.3))
        return all(cells == sorted(cells) for groups in results for cells in groups)

    assert in_order()
    assert not in_order("last_cell_fills_gap")


def test_emptied_groups_can_be_fed_once_more():
    model = STILL.replace(death_rate=0.5)
    plain, fed = (
        stepped([[1]] * 100, *switches, model=model, steps=2)[1]
        for switches in ([], ["empty_groups_fed"])
    )
    assert fed[1] == fed[0] == plain[0] < plain[1]


@pytest.mark.parametrize(("switches", "chance"), [([], 0.05), (["never_own_group"], 0.1)])
def test_a_migrant_of_two_groups_changes_group(switches, chance):
    model = STILL.replace(migration=0.1, group_max=10)
    results = outcomes([[1, 2, 3, 4], [5, 6, 7, 8]], *switches, model=model, count=1000)
    # Cells of the last group cannot be moved a second time.
    moved = sum(sum(energy >= 5 for energy in groups[0]) for groups in results)
    assert is_binomial(moved, 4000, chance)


def test_a_generation_is_the_time_in_which_death_halves_a_population():
    model = Model(death_rate=1 - 0.5**0.1, migration=0.01)
    rules = rules_of(model, variant_of(["migration_per_generation"]))
    assert rules.migration == pytest.approx(0.001)


@pytest.mark.parametrize(
    "model",
    [FIGURE_4B.replace(group_max=5), FIGURE_4B.replace(group_max=4, conventions="figure")],
    ids=["text", "figure"],
)
def test_the_engines_variants_agree_with_the_engine(model):
    generator = np.random.default_rng(1)
    ours = [invasions(generator, model.to_dict(), [], 600)["relative"] for _ in range(24)]
    result = fixation(model, populations=32, trials=3200, seed=1, workers=1, progress=False)
    engine = measuring.by_population(result)
    error = math.sqrt(sum(np.var(values, ddof=1) / len(values) for values in (ours, engine)))
    assert abs(np.mean(ours) - np.mean(engine)) < 5 * error < 0.35 * np.mean(engine)


def test_a_mutant_does_better_with_more_energy_and_worse_when_added():
    def relative(*switches):
        model = FIGURE_4B.replace(group_max=3, conventions="figure").to_dict()
        return invasions(np.random.default_rng(1), model, switches, 16000)["relative"]

    assert relative("mutant_added") * 1.3 < relative() < relative("mutant_half_full") / 1.1


@pytest.mark.parametrize(
    ("model", "switches", "message"),
    [
        (Model(), ["coin_tos"], "coin_toss"),
        (Model(), ["coin_toss", "every_other"], "contradict"),
        (Model(well_mixed=True), [], "need groups"),
        (Model(gamma=6), [], "more than energy_max"),
        (Model(gamma=0.01), [], "died out"),
    ],
)
def test_what_cannot_be_simulated_is_refused(model, switches, message):
    with pytest.raises(InputError, match=message):
        invasions(np.random.default_rng(1), model.to_dict(), switches, 10)


def test_every_switch_is_tried_and_each_variant_has_its_own_name():
    used = {name for tried in candidates.TRIED for name in tried.setting(Model(), 1)["switches"]}
    assert set(Variant._fields) - used == {"never_own_group", "migration_per_generation"}
    assert max(Counter(tried.name for tried in candidates.TRIED).values()) == 1


PUBLISHED = published()


def made_up(factor):
    """Stands in for the simulator: `factor(P_max)` for one variant, and 1.2 for the others."""

    def simulator(generator, model, switches, trials):
        size = model["group_max"]
        ratio = factor(size) if switches == ["odd_cell_lost"] else 1.2
        return {"relative": PUBLISHED[size] * generator.normal(ratio, 1e-6)}

    simulator.__qualname__ = "simulator"
    return simulator


def switches_scale(generator, model, switches, trials):
    factor = generator.normal(2 if switches else 1, 1e-4)
    return {"size": 100 * factor, "relative": factor ** model["group_max"]}


@pytest.fixture
def lab():
    with closing(Threads(1)) as threads:
        yield Lab(1, "review", Runner(threads), effort=0.1)


def test_the_finding_names_the_variant_that_fits(lab, monkeypatch):
    monkeypatch.setattr(variant_search, "invasions", made_up(lambda size: 1))
    evidence = variant_search.VARIANTS.evidence(lab)
    assert "That variant (figure, but a split loses the odd cell)" in evidence.finding
    assert "The gap can be closed: variant 1 is within" in evidence.finding
    rows = evidence.tables[-1].rows
    assert len(rows) == len(candidates.TRIED)
    assert [(row[1], row[-1]) for row in rows[:2]] == [("1.00", "0.0%"), ("1.20", "20.0%")]


@pytest.mark.parametrize(
    ("small", "large", "verdict"),
    [(1.1, 1, "narrows but does not close"), (1, 0.5, "fail in larger groups")],
)
def test_the_finding_says_when_nothing_fits(lab, monkeypatch, small, large, verdict):
    monkeypatch.setattr(
        variant_search, "invasions", made_up(lambda size: small if size < 8 else large)
    )
    assert verdict in variant_search.VARIANTS.evidence(lab).finding


def test_other_choices_are_ratios_in_the_stated_order(lab, monkeypatch):
    monkeypatch.setattr(other_choices, "invasions", switches_scale)
    powers = {
        name: [ratio and round(math.log2(ratio.value)) for ratio in ratios]
        for name, ratios in other_choices.other_choices(lab).items()
    }
    assert powers == {
        "death comes before division": [1, 10, 5, 17, 10],
        "a coin toss deals each cell": [1, 10, 5, 17, 10],
        "a migrant never lands in its own group": [None, None, None, None, 10],
        "m is per cell generation, not per step": [None, None, None, None, 10],
    }
