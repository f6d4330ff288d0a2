"""Which of the things that vary in a sweep become axes, series and panels."""

import itertools
import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass

from rateyield.inputs import InputError
from rateyield.parameters import CONVENTIONS
from rateyield.plotting.panels import Scale
from rateyield.plotting.points import PARAMETERS, RESULTS, SETTINGS, WORDS, Point, distinct, grouped
from rateyield.studies.names import Vocabulary

MOST_SERIES = 12
MOST_PANELS = 36
MOST_NAMES = 100
_FEWEST_FOR_A_MAP = 5


@dataclass(frozen=True)
class Layout:
    """Names of columns. `y` is None for curves; `along` are those that change in step with x."""

    value: str
    x: str
    y: str | None
    along: Sequence[str]
    series: Sequence[str]
    panels: Sequence[str]


def choose(points: Sequence[Point], x: str | None, y: str | None) -> Layout:
    results = [name for name in RESULTS[points[0]["measure"]] if name in points[0]]
    columns = [name for name in (*PARAMETERS, *WORDS, *SETTINGS) if name in points[0]]
    automatic = x is None and y is None
    x, y = _column("x", x, columns), _column("y", y, [*columns, *results])
    value, y = (y, None) if y and y in results else (results[0], y)
    if x is not None and x == y:
        raise InputError(f"x and y are both {x}, but a heat map needs two different parameters.")
    varying = _varying(points)
    x = x or _best_x(points, [name for name in varying if name != y], y)
    along = [n for n in varying if n not in (x, y) and _in_step(points, x, n)]
    others = [name for name in varying if name not in (x, y, *along)]
    if automatic and (y := _second_axis(points, x, others)):
        others.remove(y)
    series = [] if y else _series(points, others)
    panels = [name for name in others if name not in series]
    if (count := len(grouped(points, panels))) > MOST_PANELS:
        raise InputError(
            f"The values of {', '.join(panels)} would need {count:,} panels, but the limit is "
            f"{MOST_PANELS}. Choose other axes with x and y, or draw a part of the results."
        )
    return Layout(value, x, y, along, series, panels)


def spacing(values: Sequence[float]) -> Scale:
    """The scale on which these rising values are most evenly spread."""
    positive = [value for value in values if value > 0]
    if len(positive) < 3 or positive[-1] < 8 * positive[0]:
        return "linear"
    if _unevenness([math.log(value) for value in positive]) >= _unevenness(positive):
        return "linear"
    return "log" if len(positive) == len(values) else "symlog"


def round_numbers(least: float, most: float) -> list[float]:
    """Up to four values between these positive two, for isoclines."""
    powers = range(math.floor(math.log10(least)), math.floor(math.log10(most)) + 1)
    for factors in (range(1, 10), (1, 2, 5), (1, 3), (1,)):
        values = [factor * 10.0**power for power in powers for factor in factors]
        if len(inside := [value for value in values if least < value < most]) <= 4:
            return inside
    return inside[:: math.ceil(len(inside) / 4)]


def _unevenness(values: Sequence[float]) -> float:
    gaps = [after - before for before, after in itertools.pairwise(values)]
    return statistics.pstdev(gaps) / statistics.fmean(gaps)


def _column(axis: str, name: str | None, valid: Sequence[str]) -> str | None:
    try:
        return None if name is None else Vocabulary(valid).require(name)
    except InputError as error:
        raise InputError(f"{axis}: {error}") from None


def _varying(points: Sequence[Point]) -> list[str]:
    """Those with the most values first, and parameters before words and settings."""
    custom = "custom" in distinct(points, "conventions")
    unneeded = ["conventions"] if custom else CONVENTIONS["text"]
    counts = {name: len(distinct(points, name)) for name in (*PARAMETERS, *WORDS)}
    names = [name for name, count in counts.items() if count > 1 and name not in unneeded]
    names.sort(key=lambda name: (name in WORDS, -counts[name]))
    kinds = len(grouped(points, names))
    for name in SETTINGS:
        if kinds < len(points) and (finer := len(grouped(points, [*names, name]))) > kinds:
            names, kinds = [*names, name], finer
    return names


def _best_x(points: Sequence[Point], varying: Sequence[str], y: str | None) -> str:
    grid = math.prod(len(distinct(points, name)) for name in varying)
    labelled = points[0].get("label") and len(distinct(points, "label")) == len(points)
    # A list of named cases that is neither a line nor a grid.
    if labelled and y is None and (grid > len(points) or not varying):
        return "label"
    return varying[0] if varying else next(name for name in PARAMETERS if name != y)


def _in_step(points: Sequence[Point], x: str, name: str) -> bool:
    """Whether x settles `name`, and leaves no curve to draw for one value of it."""
    count = len(distinct(points, x))
    settled = len(grouped(points, [x, name])) == count
    return settled and (x == "label" or 2 * len(distinct(points, name)) > count)


def _second_axis(points: Sequence[Point], x: str, others: Sequence[str]) -> str | None:
    if not others or not {x, others[0]} <= PARAMETERS.keys():
        return None
    rows, columns = len(distinct(points, others[0])), len(distinct(points, x))
    filled = len(grouped(points, [x, others[0]])) / (rows * columns)
    return others[0] if rows >= _FEWEST_FOR_A_MAP and filled >= 0.5 else None


def _series(points: Sequence[Point], others: Sequence[str]) -> list[str]:
    """The first that has few enough values, and those that it settles."""
    for name in others:
        if (count := len(distinct(points, name))) <= MOST_SERIES:
            return [other for other in others if len(grouped(points, [name, other])) == count]
    return []
