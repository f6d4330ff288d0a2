"""What becomes of a mutant's line if groups stop splitting when it arrives."""

from rateyield.engine.simulation import Simulation
from rateyield.engine.state import Records
from rateyield.engine.streams import Stream
from rateyield.estimate.settling import default_burn_in, settle
from rateyield.model import Model
from rateyield.predictions.cohort_map import founders
from rateyield_validation.amado2016.experiments.engine_setup import Random, on_engine

_NEVER = 10_000  # a size that no group reaches


def descendants(random: Random, model: Model, splits: bool, mutants: int, steps: int) -> float:
    """The mean number of cells that one efficient mutant has left after `steps`."""

    def settled(simulation: Simulation, stream: Stream, _: Random) -> Records:
        settle(simulation, "fast", default_burn_in(model, "fast"), stream)
        return simulation.census()

    def follow(simulation: Simulation, stream: Stream, _: Random) -> float:
        cells = 0
        for _mutant in range(mutants):
            simulation.restore(census)
            simulation.introduce(stream)
            simulation.advance(stream, steps, strains=2)
            cells += int(simulation.totals["cells"][0])
        return cells / mutants

    room = founders(model, "fast")
    census = on_engine(settled, random, model, room)
    return on_engine(follow, random, model if splits else model.replace(group_max=_NEVER), room)
