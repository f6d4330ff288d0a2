"""What a cell gains in a step, and the table of gains for every composition of a group."""

import math

import numpy as np
from numpy.typing import NDArray

from rateyield.engine.jit import called, inlined
from rateyield.engine.state import EFFICIENT, FAST, Rules, Scratch

LARGEST_TABULATED = 64
TABLE_ROWS = 64  # a power of two


@inlined
def gain(rules: Rules, strain: int, efficient: int, fast: int, groups: int) -> float:
    """The gain of a cell in a group with these numbers of cells."""
    share = rules.influx / (groups * (efficient + rules.epsilon * fast))
    if strain == FAST:
        return rules.atp_max[FAST] * _saturation(rules.atp_slope[FAST] * rules.epsilon * share)
    return rules.atp_max[EFFICIENT] * _saturation(rules.atp_slope[EFFICIENT] * share)


@inlined
def _saturation(x: float) -> float:
    """1 − exp(−x). Shares are nearly always small, where the series is as exact and far quicker."""
    if x > 0.125:
        return -math.expm1(-x)
    square = x * x
    odd = 1 + square * (1 / 6 + square * (1 / 120 + square * (1 / 5040 + square * (1 / 362880))))
    even = 1 / 24 + square * (1 / 720 + square * (1 / 40320 + square * (1 / 3628800)))
    return x * odd - square * (0.5 + square * even)


@inlined
def gain_place(stride: int, strain: int, efficient: int, fast: int) -> int:
    """A cohort's place in a row of gains. Place 0 gains nothing, and serves the vacant slots."""
    return 0 if stride == 0 else (strain * stride + efficient) * stride + fast


@inlined
def gains_row(rules: Rules, scratch: Scratch, groups: int) -> int:
    """Which row of the table holds the gains when there are this many groups."""
    row = groups & (TABLE_ROWS - 1)
    if scratch.gains_for[row] != groups:
        scratch.gains_for[row] = groups
        _tabulate(rules, scratch.stride, groups, scratch.gains[row])
    return row


@called
def _tabulate(rules: Rules, stride: int, groups: int, row: NDArray[np.float64]) -> None:
    row[0] = 0
    for efficient in range(stride):
        for fast in range(stride - efficient):
            for strain, present in ((EFFICIENT, efficient), (FAST, fast)):
                if present > 0:
                    place = gain_place(stride, strain, efficient, fast)
                    row[place] = gain(rules, strain, efficient, fast, groups)
