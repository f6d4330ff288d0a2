"""`rateyield plot`."""

from pathlib import Path
from typing import Annotated

import typer

from rateyield.plotting.plot import plot


def plot_command(
    results: Annotated[
        Path, typer.Argument(metavar="RESULTS", help="The CSV or JSON output of a sweep.")
    ],
    output: Annotated[Path, typer.Option(metavar="FILE", help="The picture: PNG, SVG or PDF.")],
    x: Annotated[
        str | None,
        typer.Option("--x", metavar="NAME", help="The horizontal axis. Alone, it asks for curves."),
    ] = None,
    y: Annotated[
        str | None,
        typer.Option(
            "--y", metavar="NAME", help="A second parameter for a heat map, or a result for curves."
        ),
    ] = None,
    encoding: Annotated[
        str | None, typer.Option(metavar="NAME", help="RESULTS' code page, if it is not Unicode.")
    ] = None,
) -> None:
    """Draw a sweep's results as curves or heat maps.

    The parameters with the most values become the axes, and the others series and panels.
    """
    plot(results, output=output, x=x, y=y, encoding=encoding)
