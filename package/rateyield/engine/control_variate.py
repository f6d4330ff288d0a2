"""Steps of an invasion, with how far their draws moved the guide from its expected value.

That is zero on average for any guide, since its slopes are known before the draws. The sum over
steps is the approximating martingale of Henderson and Glynn (2002).
"""

import numpy as np

from rateyield.engine import cohorts, grouped
from rateyield.engine.binomial import binomial
from rateyield.engine.feeding import gain, gains_row
from rateyield.engine.guide import (
    Guide,
    Lines,
    Pair,
    Tangent,
    after_split,
    composition,
    depth_of,
    extinction,
    row_of,
    tangent,
)
from rateyield.engine.jit import called, inlined, int64
from rateyield.engine.state import (
    EFFICIENT,
    FAST,
    Population,
    Queue,
    Records,
    Rules,
    Scratch,
    size,
)
from rateyield.engine.stepping import divide
from rateyield.engine.streams import Stream
from rateyield.engine.view import (
    NEITHER,
    Four,
    View,
    cells_of,
    depths_of,
    look,
    see,
    times,
    without,
)


@inlined
def steps_in_groups(
    population: Population,
    rules: Rules,
    scratch: Scratch,
    guide: Guide,
    memory: tuple[Records, Queue],
    steps: int,
    stream: Stream,
) -> tuple[float, float, Tangent]:
    """The guide's chance after so many steps or the end of a strain, the control variate, and where
    its slopes were taken. The first step looks at all groups, and the others at those that change.
    """
    totals, lines, (seen, dividing) = population.totals[0], guide.lines, memory
    row = row_of(guide, population)
    foods, pure = guide.foods[row], lines.pure[row]
    gains = scratch.gains[gains_row(rules, scratch, totals["groups"])]
    follows_migrants = len(lines.moves) > 0
    every_group = len(lines.residents) > 0 or follows_migrants
    now, at, control, usual = NEITHER, Tangent(0.0, 0.0, 0.0, 0.0, 0.0, 0.0), 0.0, 0.0
    for step in range(steps):
        view = View(seen, lines, foods, pure, gains, (steps - 1 - step) / 2)
        ready, full = grouped.grow_and_list(population, rules, scratch, dividing)
        if step == 0:
            for group in range(totals["groups"]):
                if every_group or cells_of(population, rules, group)[0] > 0:
                    now = times(now, look(population, rules, view, group))
        else:
            for slot in dividing[:ready]:
                group = int64(population.cohorts[slot]["group"])
                if every_group or cells_of(population, rules, group)[0] > 0:
                    now = times(without(now, seen[group]), look(population, rules, view, group))

        mean_one, mean_other = now[1], now[3]
        for index in range(full):
            group = int64(scratch.queue[index])
            i, j = cells_of(population, rules, group)
            if i + j >= rules.split_size:
                at_once = View(seen, lines, foods, pure, gains, 0.0)  # a full group has no gain
                x, y = depths_of(population, rules, at_once, group, rules.split_share)
                mean_one *= after_split(lines.mutants, lines.deals, foods, i, j, x, y)
                mean_other *= after_split(lines.residents, lines.deals, foods, j, i, y, x)
                grouped.split(
                    population, rules.split_size, rules.split_share, scratch.stride, group, stream
                )
                for daughter in (group, totals["groups"] - 1):
                    i, j = cells_of(population, rules, daughter)
                    now = times(now, see(view, daughter, i, j, x, y))

        for index in range(grouped.draw_deaths(population, rules, scratch, stream)):
            slot = scratch.queue[index]
            if not cohorts.redeem(population, slot, stream):
                continue
            group = int64(population.cohorts[slot]["group"])
            (i, j), state = cells_of(population, rules, group), seen[group]
            if i > 0 or every_group:
                x, y = int64(state["x"]), int64(state["y"])
                lost = int64(population.cohorts[slot]["strain"] == rules.mutant)
                now = times(without(now, state), see(view, group, i - lost, j - 1 + lost, x, y))
            grouped.kill(population, scratch.stride, slot)
            if i + j == 1:  # the last group has taken its number
                seen[group] = seen[totals["groups"]]

        if step == 0:
            at = tangent(lines, mean_one, mean_other)
        control += at.by_mutants * (now[0] - mean_one) + at.by_residents * (now[2] - mean_other)
        groups, cells = totals["groups"], size(population)
        moved = grouped.migrate(population, rules, scratch, stream)
        if follows_migrants:
            control += (moved - rules.moves.chance * cells) * usual
            if moved > 0 or (step == 0 and steps > 1 and cells > 0):
                slopes = at.by_mutants * now[0], at.by_residents * now[2]
                change, usual = _migration(scratch, rules, lines, seen[:groups], moved, slopes)
                control += change - moved * usual
                now = _after_moves(population, rules, scratch, view, groups, moved, now)
        totals["steps"] += 1
        if totals["cells"][EFFICIENT] == 0 or totals["cells"][FAST] == 0:
            break
    return at.chance + control, control, at


@inlined
def step_well_mixed(
    population: Population, rules: Rules, guide: Guide, stream: Stream
) -> tuple[float, float, Tangent]:
    """The same without groups."""
    cells, energy, lines = population.totals[0]["cells"], population.energy, guide.lines
    efficient, fast = cells[EFFICIENT], cells[FAST]
    for strain in range(2):
        fed = energy[strain] + gain(rules, strain, efficient, fast, 1)
        cells[strain], energy[strain] = divide(rules, cells[strain], fed)
    mutant, resident, foods = np.uint64(rules.mutant), np.uint64(1 - rules.mutant), guide.foods[0]
    x = depth_of(lines.density, rules, energy[mutant])
    y = depth_of(lines.density, rules, energy[resident])
    one, other = (
        extinction(lines.mutants, foods, int64(1), int64(0), x, y)[0],
        extinction(lines.residents, foods, int64(1), int64(0), y, x)[0],
    )
    mutants, residents, dies = int64(cells[mutant]), int64(cells[resident]), rules.deaths.chance
    for strain in range(2):
        cells[strain] -= binomial(stream, rules.deaths, cells[strain])
    mean_one, mean_other, change = (one + dies * (1 - one)) ** mutants, 1.0, 0.0
    if other != 1:
        mean_other = (other + dies * (1 - other)) ** residents
        change = other ** int64(cells[resident]) - mean_other
    at = tangent(lines, mean_one, mean_other)
    control = at.by_mutants * (one ** int64(cells[mutant]) - mean_one) + at.by_residents * change
    population.totals[0]["steps"] += 1
    return at.chance + control, control, at


@called
def _migration(
    scratch: Scratch, rules: Rules, lines: Lines, seen: Records, moved: int, slopes: Pair
) -> Pair:
    """What the migrants did to the guide, each taken as the only one; and one migrant's mean, over
    all cells that could have left and all groups that they could have joined.
    """
    cells = mutants = 0
    home = abroad = (0.0, 0.0, 0.0, 0.0)
    for group in range(len(seen)):
        i, j = int64(seen[group]["mutants"]), int64(seen[group]["residents"])
        cells, mutants = cells + i + j, mutants + i
        home = _add(home, _moves(lines, seen[group], 0), float(i), float(j))
        abroad = _add(abroad, _moves(lines, seen[group], 1), 1.0, 1.0)
    # A migrant multiplies each strain's chance of extinction by a factor at home and one abroad.
    change = mean = 0.0
    for at in range(4):
        movers, joins = cells - mutants if at > 1 else mutants, abroad[at] / len(seen)
        mean += slopes[at % 2] * (home[at] * (1 + joins) + movers * joins) / cells
    for index in range(moved):
        migrant = scratch.migrants[index]
        leaving = _moves(lines, seen[migrant["home"]], 0)
        joining = _moves(lines, seen[scratch.queue[index]], 1)
        for table in range(2):
            at = 2 * int64(migrant["strain"] != rules.mutant) + table
            change += slopes[table] * (leaving[at] * (1 + joining[at]) + joining[at])
    return change, mean


@inlined
def _moves(lines: Lines, state: np.void, joins: int) -> Four:
    here = np.uint64(composition(int64(state["mutants"]), int64(state["residents"])))
    x = min(state["x"] >> 1, lines.moves.shape[1] - 1)
    y = min(state["y"] >> 1, lines.moves.shape[2] - 1)
    found = lines.moves[here, np.uint64(x), np.uint64(y), joins]
    return float(found[0]), float(found[1]), float(found[2]), float(found[3])


@called
def _after_moves(
    population: Population,
    rules: Rules,
    scratch: Scratch,
    view: View,
    before: int,
    moved: int,
    now: Four,
) -> Four:
    """Look again at the groups that migrants left or joined, and at those made or renumbered."""
    after = population.totals[0]["groups"]
    for group in range(after, before):
        now = without(now, view.seen[group])
    for group in range(before, after):
        now = times(now, look(population, rules, view, group))
    for index in range(moved):
        for group in (int64(scratch.migrants[index]["home"]), int64(scratch.queue[index])):
            if group < after:
                now = times(without(now, view.seen[group]), look(population, rules, view, group))
    return now


@inlined
def _add(sums: Four, changes: Four, for_mutant: float, for_resident: float) -> Four:
    return (
        sums[0] + for_mutant * changes[0],
        sums[1] + for_mutant * changes[1],
        sums[2] + for_resident * changes[2],
        sums[3] + for_resident * changes[3],
    )
