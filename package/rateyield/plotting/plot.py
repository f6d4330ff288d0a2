"""`rateyield.plot`."""

from collections.abc import Iterable, Mapping
from os import PathLike
from typing import TYPE_CHECKING, Any

from rateyield.estimate.trajectory import Trajectory
from rateyield.inputs import InputError
from rateyield.plotting import destination

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot(
    results: str | PathLike[str] | Iterable[Mapping[str, Any]] | Trajectory,
    *,
    output: str | PathLike[str] | None = None,
    x: str | None = None,
    y: str | None = None,
    encoding: str | None = None,
) -> "Figure":
    """Draw a sweep's `results`, from its records or its CSV or JSON file, or draw a trajectory.

    What varies in a sweep decides between curves and heat maps. Further parameters become series
    and panels.

    Args:
        output: a PNG, SVG or PDF file to write.
        x: the parameter on the horizontal axis. Given alone, it asks for curves.
        y: a second parameter, for a heat map, or the result to draw as curves.
        encoding: the file's code page, if it is not Unicode.
    """
    from rateyield.plotting import points, sweeps, time_course
    from rateyield.studies.output import read_points

    if output is not None:
        destination.checked_format(output)
    if isinstance(results, Trajectory):
        if x is not None or y is not None:
            raise InputError("x and y are for a sweep: a trajectory is drawn against its steps.")
        panels = time_course.panels(results)
    elif isinstance(results, str | PathLike):
        records = read_points(results, encoding=encoding)
        panels = sweeps.panels(points.checked(records, str(results)), x, y)
    elif isinstance(results, Iterable):
        panels = sweeps.panels(points.checked(results, "results"), x, y)
    else:
        raise InputError(
            f"results is a {type(results).__name__}, but it must be a sweep's records, the name "
            "of its output, or a Trajectory."
        )

    from rateyield.plotting import drawing

    return drawing.figure(panels) if output is None else drawing.save(panels, output)
