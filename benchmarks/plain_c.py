"""Builds plain.c and calls it."""

import ctypes
import os
import subprocess
import tempfile
from functools import cache
from pathlib import Path

import numpy as np

from rateyield.model import STRAINS, Model, metabolism
from rateyield.predictions.cohort_map import founders

FLAGS = ["-O3", "-march=native"]
_REAL, _WHOLE = ctypes.c_double, ctypes.c_int64
_TALLY = ("cell_steps", "trials", "size", "fixed", "size_if_fixed")


class _Model(ctypes.Structure):
    _fields_ = (
        *((name, _REAL) for name in ("influx", "death_rate", "energy_max", "migration", "epsilon")),
        *((name, _REAL * 2) for name in ("atp_max", "atp_slope")),
        *((name, _WHOLE) for name in ("group_max", "founders", "max_groups", "width")),
    )


@cache
def library() -> ctypes.CDLL:
    with tempfile.TemporaryDirectory() as folder:
        built = Path(folder, "plain.so")
        source = Path(__file__).with_name("plain.c")
        compiler = os.environ.get("CC", "cc")
        subprocess.run(
            [compiler, *FLAGS, "-shared", "-fPIC", "-o", built, source, "-lm"], check=True
        )
        return ctypes.CDLL(str(built))


def invade(model: Model, seed: int, burn_in: int, wait: int, trials: int) -> dict[str, float]:
    """One population's burn-in and trials."""
    room = 4 * max(founders(model, strain) for strain in STRAINS)
    most, slope = zip(*(metabolism(model, strain) for strain in STRAINS), strict=True)
    rules = _Model(
        model.influx, model.death_rate, model.energy_max, model.migration, model.epsilon,
        most, slope, model.group_max or 0, founders(model, "fast"),
        1 if model.group_max is None else room,
        room if model.group_max is None else 2 * model.group_max + 1,
    )  # fmt: skip
    state = np.random.SeedSequence(seed).generate_state(4, np.uint64)
    tally = (_REAL * len(_TALLY))()
    library().invade(
        ctypes.byref(rules), state.ctypes, _WHOLE(burn_in), _WHOLE(wait), _WHOLE(trials), tally
    )
    return dict(zip(_TALLY, tally, strict=True))
