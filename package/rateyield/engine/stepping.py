"""Running a population forward, whether well mixed or in groups."""

from rateyield.engine import grouped
from rateyield.engine.binomial import binomial
from rateyield.engine.feeding import gain
from rateyield.engine.intrinsics import keep_branch
from rateyield.engine.jit import called, inlined
from rateyield.engine.state import EFFICIENT, FAST, Population, Rules, Scratch
from rateyield.engine.streams import Stream
from rateyield.execution.tasks import StoppedError


@inlined
def advance(
    population: Population, rules: Rules, scratch: Scratch, stream: Stream, steps: int, strains: int
) -> None:
    """Run for `steps`, or until fewer than `strains` strains are left."""
    if rules.split_size == 0:
        _advance_mixed(population, rules, scratch, stream, steps, strains)
    else:
        _advance_grouped(population, rules, scratch, stream, steps, strains)
    if scratch.stop[0]:
        raise StoppedError


@called
def _advance_grouped(
    population: Population, rules: Rules, scratch: Scratch, stream: Stream, steps: int, strains: int
) -> None:
    totals = population.totals[0]
    cells = totals["cells"]
    for _ in range(steps):
        if (cells[EFFICIENT] > 0) + (cells[FAST] > 0) < strains or scratch.stop[0]:
            break
        grouped.step(population, rules, scratch, stream)
        totals["steps"] += 1
        totals["cell_steps"] += cells[EFFICIENT] + cells[FAST]
        totals["group_steps"] += totals["groups"]


@called
def _advance_mixed(
    population: Population, rules: Rules, scratch: Scratch, stream: Stream, steps: int, strains: int
) -> None:
    totals = population.totals[0]
    efficient, fast = totals["cells"][EFFICIENT], totals["cells"][FAST]
    efficient_energy, fast_energy = population.energy[EFFICIENT], population.energy[FAST]
    for _ in range(steps):
        if (efficient > 0) + (fast > 0) < strains or scratch.stop[0]:
            break
        rivals = efficient
        if efficient > 0:
            efficient_energy += gain(rules, EFFICIENT, efficient, fast, 1)
            efficient, efficient_energy = divide(rules, efficient, efficient_energy)
            efficient -= binomial(stream, rules.deaths, efficient)
        if fast > 0:
            fast_energy += gain(rules, FAST, rivals, fast, 1)
            fast, fast_energy = divide(rules, fast, fast_energy)
            fast -= binomial(stream, rules.deaths, fast)
        totals["steps"] += 1
        totals["cell_steps"] += efficient + fast
        totals["group_steps"] += efficient + fast > 0
    totals["cells"][EFFICIENT], totals["cells"][FAST] = efficient, fast
    totals["groups"] = efficient + fast > 0
    population.energy[EFFICIENT], population.energy[FAST] = efficient_energy, fast_energy


@inlined
def divide(rules: Rules, cells: int, energy: float) -> tuple[int, float]:
    """A well-mixed strain's cells and energy, once those that are ready have divided."""
    if energy > rules.energy_max:
        keep_branch()
        cells, energy = 2 * cells, energy * rules.daughter_share
    return cells, energy
