"""One population through time: as `simulate` gives it, and through its burn-in."""

from rateyield.engine.simulation import Simulation
from rateyield.engine.streams import Stream
from rateyield.estimate.settling import settle
from rateyield.estimate.trajectory import Course
from rateyield.execution.tasks import Json, new_stop
from rateyield.model import Model
from rateyield_validation.amado2016.experiments.engine_setup import Random, founders_of, on_engine


def time_course(
    random: Random, model: Model, mutants: int, steps: int, intervals: list[int]
) -> dict[str, Json]:
    """One course from the founders, with rows at each of these intervals."""
    seed = int(random.integers(2**63))
    courses = (
        Course(model, "efficient", mutants, seed, 0, steps, every, lambda _: None)
        for every in intervals
    )
    return {str(course.every): course.run(new_stop(), None) for course in courses}


def is_founded_right(random: Random, model: Model, cells: int) -> bool:
    def work(simulation: Simulation, *_: object) -> bool:
        simulation.found("fast", cells)
        return bool(simulation.census().tolist() == founders_of(model, 0, cells).tolist())

    return on_engine(work, random, model, cells)


def steps_of_burn_in(random: Random, burn_in: int) -> int:
    def work(simulation: Simulation, stream: Stream, _: Random) -> int:
        settle(simulation, "fast", burn_in, stream)
        return int(simulation.totals["steps"])

    return on_engine(work, random, Model(), 300)
