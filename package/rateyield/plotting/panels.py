"""What a picture shows, as plain data that can be saved, tabulated and drawn later."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, get_args

from rateyield import inputs
from rateyield.inputs import InputError
from rateyield.json_values import as_json

Scale = Literal["linear", "log", "symlog"]
Style = Literal["points", "line", "joined", "dashed"]
Values = Sequence[float | None]  # None and NaN both stand for no value

STATUSES = ("ok", "extinct", "unfinished", "bound-only")


@dataclass(frozen=True)
class Axis:
    """An axis with a `label`, a `scale` and `limits`. With `names`, those stand at 0, 1, 2…"""

    label: str
    scale: Scale = "linear"
    limits: tuple[float, float] | None = None
    names: Sequence[str] = ()

    def __post_init__(self) -> None:
        inputs.choice("scale", self.scale, get_args(Scale))


@dataclass(frozen=True)
class Series:
    """Values `y` at `x`, with intervals from `low` to `high`. An empty `label` has no legend.

    On a log axis, a `y` of 0 with a `high` is an upper bound. `colour` is an index in the palette,
    by which a line can match its points. `style` is points, line, joined or dashed.
    """

    label: str
    x: Values
    y: Values
    low: Values = ()
    high: Values = ()
    style: Style = "points"
    colour: int | None = None

    def __post_init__(self) -> None:
        inputs.choice("style", self.style, get_args(Style))
        for name in ("y", "low", "high"):
            count = len(getattr(self, name))
            if count != len(self.x) and (count or name == "y"):
                raise InputError(
                    f"Series {self.label!r} has {len(self.x)} values of x but {count} of {name}."
                )


@dataclass(frozen=True)
class Curves:
    """A plot with a `title`, of `series` on the axes `x` and `y`.

    It may have a reference `level` and a shaded `band` of y, and labelled `marks` on x.
    """

    title: str
    x: Axis
    y: Axis
    series: Sequence[Series]
    level: float | None = None
    band: tuple[float, float] | None = None
    marks: Sequence[tuple[float, str]] = ()


@dataclass(frozen=True)
class HeatMap:
    """Grids have a row for each of `ys` and a column for each of `xs`.

    Attributes:
        colour: the scale of the values; its limits clip them.
        status: one of STATUSES. A bound-only cell has the value 0, and its bound in `high`.
        centre: the middle of a diverging scale. Cells whose interval holds it get a dot.
        isoclines: the values at which to draw contours.
        overlays: curves drawn over the map, such as the theory's.
    """

    title: str
    x: Axis
    y: Axis
    colour: Axis
    xs: Sequence[float]
    ys: Sequence[float]
    values: Sequence[Values]
    status: Sequence[Sequence[str]]
    low: Sequence[Values] = ()
    high: Sequence[Values] = ()
    centre: float | None = None
    isoclines: Sequence[float] = ()
    overlays: Sequence[Series] = ()

    def __post_init__(self) -> None:
        for name in ("values", "status", "low", "high"):
            widths = [len(row) for row in getattr(self, name)]
            if widths != [len(self.xs)] * len(self.ys) and (widths or name in ("values", "status")):
                raise InputError(
                    f"{name} of the map {self.title!r} must have {len(self.ys)} rows, one for "
                    f"each of ys, of {len(self.xs)} values, one for each of xs."
                )
        for status in {status for row in self.status for status in row}:
            inputs.choice("status", status, STATUSES)


Panel = Curves | HeatMap


def to_json(panel: Panel) -> dict[str, Any]:
    """Plain Python values, with None for NaN and infinity."""
    return {"kind": "curves" if isinstance(panel, Curves) else "heat-map", **as_json(panel)}


def from_json(data: Mapping[str, Any]) -> Panel:
    """The panel that `to_json` was given, with tuples for its sequences."""
    values = {name: _restored(value) for name, value in data.items() if name != "kind"}
    kind = inputs.choice("kind", data.get("kind"), ("curves", "heat-map"))
    return Curves(**values) if kind == "curves" else HeatMap(**values)


def table(panel: Panel) -> list[list[Any]]:
    """A header, then a row for each point or cell. What is missing is None."""
    rows: list[list[Any]]
    if isinstance(panel, Curves):
        rows = [["series", panel.x.label, panel.y.label, "low", "high"]]
        for series in panel.series:
            for index, (x, y) in enumerate(zip(series.x, series.y, strict=True)):
                ends = [end[index] if len(end) else None for end in (series.low, series.high)]
                rows.append([series.label, _named(panel.x, x), _named(panel.y, y), *ends])
    else:
        rows = [[panel.x.label, panel.y.label, panel.colour.label, "low", "high", "status"]]
        grids = (panel.values, panel.low, panel.high, panel.status)
        for row, y in enumerate(panel.ys):
            for column, x in enumerate(panel.xs):
                cell = [grid[row][column] if len(grid) else None for grid in grids]
                rows.append([_named(panel.x, x), _named(panel.y, y), *cell])
    return [as_json(row) for row in rows]


def _named(axis: Axis, value: float | None) -> float | str | None:
    if value is not None and float(value).is_integer() and 0 <= value < len(axis.names):
        return axis.names[int(value)]
    return value


def _restored(value: Any) -> Any:
    if isinstance(value, Mapping):
        parts = {name: _restored(part) for name, part in value.items()}
        return Series(**parts) if "y" in parts else Axis(**parts)
    return tuple(map(_restored, value)) if isinstance(value, list) else value
