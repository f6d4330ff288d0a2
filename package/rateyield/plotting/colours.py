"""The colour scale of a heat map."""

import matplotlib
import numpy as np
from matplotlib import colors

from rateyield.plotting.axes import Array, floats, linear_range
from rateyield.plotting.panels import HeatMap


def scale(panel: HeatMap, values: Array) -> tuple[colors.Normalize, colors.Colormap]:
    """How the values become numbers from 0 to 1, and those become colours."""
    low, high = panel.colour.limits or _range(panel, values)
    norm = colors.Normalize(low, high, clip=True)
    if panel.colour.scale == "log":
        norm = colors.LogNorm(low, high, clip=True)
    elif panel.colour.scale == "symlog":
        norm = colors.SymLogNorm(linear_range(values), vmin=low, vmax=high, clip=True)
    if panel.centre is None:
        return norm, matplotlib.colormaps["viridis"]
    return norm, _diverging(float(norm(panel.centre)))


def overflow(norm: colors.Normalize, values: Array) -> str:
    """Which ends of the scale some values lie beyond, in the words of `colorbar`."""
    low, high = floats([norm.vmin, norm.vmax])
    below, above = np.any(values < low), np.any(values > high)
    return ("both" if above else "min") if below else ("max" if above else "neither")


def _range(panel: HeatMap, values: Array) -> tuple[float, float]:
    log = panel.colour.scale == "log"
    known = np.append(values, [] if panel.centre is None else [panel.centre])
    known = known[known > 0 if log else np.isfinite(known)]
    low, high = (float(known.min()), float(known.max())) if known.size else (1.0, 1.0)
    if low < high:
        return low, high
    return (low / 2, high * 2) if log else (low - 0.5, high + 0.5)


def _diverging(middle: float) -> colors.Colormap:
    """Blue to red, with white at `middle`. A short side stays pale, so noise does not shout."""
    middle = min(max(middle, 1e-6), 1 - 1e-6)
    odds = middle / (1 - middle)
    ends = [0.5 - 0.42 * min(1, 3 * odds), 0.5, 0.5 + 0.42 * min(1, 3 / odds)]
    places = np.interp(np.linspace(0, 1, 256), [0, middle, 1], ends)
    return colors.ListedColormap(matplotlib.colormaps["RdBu_r"](places))
