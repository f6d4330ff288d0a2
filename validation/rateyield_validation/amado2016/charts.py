"""Panels from estimates."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence

import numpy as np

from rateyield.plotting.panels import Axis, Curves, Series, Style
from rateyield_validation.harness.estimates import Estimate

RELATIVE = "relative fixation probability"
FIXATION, LOG_FIXATION = Axis(RELATIVE), Axis(RELATIVE, "log")
DELTA, GAMMA, SIZE_AXIS = Axis("Δ", "log"), Axis("Γ", "log"), Axis("P_max")
_MOST_CURVES = 5


def points(
    label: str,
    xs: Iterable[float],
    estimates: Iterable[Estimate],
    style: Style = "points",
    colour: int | None = None,
) -> Series:
    value, low, high = zip(*((e.value, e.low, e.high) for e in estimates), strict=True)
    return Series(label, list(xs), value, low, high, style, colour)


def curve(
    label: str,
    function: Callable[[float], float | None],
    xs: Iterable[float],
    style: Style = "line",
    colour: int | None = None,
) -> Series:
    xs = [float(x) for x in xs]
    return Series(label, xs, [function(x) for x in xs], style=style, colour=colour)


def by_name(
    title: str,
    y: Axis,
    names: Sequence[str],
    series: Mapping[str, Iterable[Estimate]],
    level: float | None = None,
    band: tuple[float, float] | None = None,
) -> Curves:
    """Estimates at named settings."""
    drawn = [points(label, range(len(names)), values) for label, values in series.items()]
    return Curves(title, Axis("", names=list(names)), y, drawn, level, band)


def by_row(
    title: str,
    x: Axis,
    name: str,
    rows: Mapping[float, Mapping[float, Estimate]],
    y: Axis = FIXATION,
    level: float = 1,
    band: tuple[float, float] | None = None,
) -> Curves:
    """A curve for each value of the parameter `name`, or for a few spread evenly over them."""
    keys = list(rows)[:: math.ceil(len(rows) / _MOST_CURVES)]
    series = [points(f"{name} = {k:g}", rows[k], rows[k].values(), "joined") for k in keys]
    return Curves(title, x, y, series, level, band)


def log_grid(least: float, most: float, count: int) -> list[float]:
    """Rounded, so that two grids that share a point also share its simulations."""
    return [float(f"{x:.3g}") for x in np.geomspace(least, most, count)]
