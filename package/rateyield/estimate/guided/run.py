"""The guided run that counts, and its populations' tallies."""

import math

from rateyield.estimate.guided.design import Design
from rateyield.estimate.settings import FixationSettings
from rateyield.estimate.splitting import Tally
from rateyield.estimate.trials import Sample
from rateyield.execution.tasks import Job, Json

_FEWEST_FIXED = 3


def estimate(run: Design, settings: FixationSettings) -> Job[Sample]:
    """A run to a precision grows, to at most eightfold, while too few paths got to the end.

    One that might overrun the budget goes in quarters, and ends early if it does.
    """
    if settings.trials is not None or settings.populations is not None:
        return tallied((yield from run.visit("guided")), run.populations)
    fewest = min(_FEWEST_FIXED, max(1, round(run.schedule.sure * run.arrivals / 3)))
    whole, visits, populations = run.populations, [], 0
    part = math.ceil(whole / 4) if run.seconds > settings.budget / 16 else whole
    while True:
        count = (
            min(part, whole - populations) if populations < whole else math.ceil(populations / 3)
        )
        visits += yield from run.visit("guided", populations, count)
        populations += count
        spent = run.schedule.spent(populations, visits)
        fixed, unfinished = (sum(visit["outcomes"][end] for visit in visits) for end in (0, 3))
        if populations < whole:
            done = spent > settings.budget and fixed >= fewest and len(visits) > 2
        else:
            done = fixed >= fewest or unfinished or not visits or spent > settings.budget / 2
        if done or populations > 6 * whole:
            return tallied(visits, populations)


def tallied(visits: list[Json], populations: int) -> Sample:
    """Each population's estimates, as the sums that as many direct trials would give.

    If nothing really fixed, the guide's word is not taken for it. The tallies then hold the weights
    that passed each level, as those of splitting do.
    """

    def total(name: str) -> float:
        return float(sum(visit[name] * visit["arrivals"] for visit in visits))

    measured = any(visit["outcomes"][0] for visit in visits)
    measured = measured and total("relative") + total("control") > 0 < total("relative")
    per_relative = total("probability") / (total("relative") or math.inf)
    tallies = []
    for visit in visits:
        trials, (fixed, lost, extinct, unfinished) = visit["arrivals"], visit["outcomes"]
        tally = Tally(trials, fixed, lost, extinct, unfinished, first_passed=trials)
        tally.size, tally.open_size = trials * visit["cells"], trials * visit["unfinished"]
        tally.mutants = math.floor(trials * visit["placed"])
        tally.reached = [trials * each for each in (visit["cells"], *visit["reached"], 0.0)]
        if measured:
            tally.reached = [trials * (visit["relative"] + visit["control"])]
            # The control is made for the relative probability. The plain one follows in proportion.
            tally.successes = tally.reached[0] * per_relative
            tally.add_times(visit["times"], visit["ages"], trials)
        tallies.append(tally)
    return Sample(
        tallies, [visit["quarters"] for visit in visits if visit["quarters"]], populations
    )
