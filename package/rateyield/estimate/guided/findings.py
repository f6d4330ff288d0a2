"""What a pilot's visits say of the variance and the cost of a guided run."""

import math
from dataclasses import dataclass, replace

import numpy as np

from rateyield.estimate import cost
from rateyield.estimate.guided.visits import Schedule
from rateyield.estimate.scenario import Scenario
from rateyield.execution.tasks import Json

# A neutral arrival's relative variance, without and with migration; and the guide's error for it.
_USUAL, NEUTRAL_ERROR = (0.15, 1.2), 0.02


@dataclass(frozen=True)
class Findings:
    mean: float
    error: float
    by_population: float  # a variance, times the square root of the steps that it is watched for
    by_arrival: float
    arrival_seconds: float
    fixation_seconds: float
    longest: float  # of the visits, in seconds
    hope: float  # how many times too many paths the guide expects to get to the end
    upset: bool  # whether a path seemed sure to fix and did not
    unseen_error: float = 0.0  # the guide's likely error where the pilot did not follow its paths


def findings(schedule: Schedule, visits: list[Json], unseen: Json | None = None) -> Findings:
    def column(name: str) -> np.ndarray:
        return np.array([visit[name] for visit in visits] or [0.0])

    scenario, values = schedule.scenario, column("relative") + column("control")
    error = values.std(ddof=1) / math.sqrt(len(visits)) if len(visits) > 2 else math.inf
    mean = max(float(values.mean()), error) if error < math.inf else 0.0
    by_path, total = float(column("path_variance").mean()), float(values.var())
    by_population = max(
        float((column("guess") + column("control")).var()), total - by_path, total / 4
    )
    # The mean of 1/χ², and what a longer watch is sure to gain.
    by_population *= len(visits) / max(1, len(visits) - 3) * math.sqrt(schedule.steps)
    by_arrival = by_path * float(column("arrivals").mean())
    if not unseen and column("spreads").any():  # most of it comes from the few paths that get far
        by_arrival *= 1 + 2 / (1 + column("far").sum())
    upset, fixed = bool(column("upsets").any()), sum(visit["outcomes"][0] for visit in visits)
    late = 0.0 if upset else float(column("sure_seconds").sum())
    arrival_seconds = (float(column("seconds").sum()) - late) / max(1, column("arrivals").sum())
    arrival_seconds += 10 * cost.step_seconds(scenario.model, scenario.cells)
    found = Findings(
        mean,
        error,
        by_population,
        by_arrival,
        arrival_seconds,
        fixation_seconds=max(late / max(1, fixed), arrival_seconds),
        longest=float(column("seconds").max()),
        hope=min(4.0, max(1.0, float(column("guess").mean()) / mean)) if mean else 1.0,
        upset=upset,
    )
    return _to_the_end(found, scenario, unseen) if unseen else found


def _to_the_end(found: Findings, scenario: Scenario, unseen: Json) -> Findings:
    """From a pilot that left its paths early. So small a one is believed only halfway."""
    # Costs grow as the square root of age. So does variance, if migrants keep mixing groups.
    model, growth = scenario.model, math.sqrt(unseen["to"] / unseen["from"])
    by_arrival = found.by_arrival * (growth if model.migration else 2)
    usual = _USUAL[model.migration > 0] * unseen["error"] / NEUTRAL_ERROR
    look, step = cost.guided_step(model, both_strains=True)
    steps = unseen["to"] * (step + look / cost.steps_between_looks(model))
    return replace(
        found,
        by_arrival=math.sqrt(by_arrival * usual) * found.mean,
        arrival_seconds=found.arrival_seconds * growth,
        fixation_seconds=steps * cost.step_seconds(model, scenario.cells),
        unseen_error=unseen["error"],
    )
