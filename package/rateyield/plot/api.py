"""`rateyield.plot`."""

from os import PathLike

from rateyield.estimate.trajectory import Trajectory
from rateyield.plot import trajectory


def plot(results: Trajectory, *, output: str | PathLike[str]) -> None:
    """Draw a trajectory."""
    from rateyield.plot import drawing

    drawing.save(trajectory.panels(results), output)
