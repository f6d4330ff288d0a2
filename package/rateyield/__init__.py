"""Efficient and fast cells that compete for food in groups, after Amado et al. (2016).

The names in `__all__` are the public interface. The modules behind them may change.
"""

from rateyield.api import ResultWarning, fixation, simulate, stationary
from rateyield.estimate.stationary import Stationary
from rateyield.estimate.summary import Fixation
from rateyield.estimate.trajectory import Trajectory
from rateyield.inputs import InputError
from rateyield.model import Model
from rateyield.plotting.plot import plot
from rateyield.predictions.theory import Theory, theory
from rateyield.studies.sweep import sweep
from rateyield.version import __version__

__all__ = [
    "Fixation",
    "InputError",
    "Model",
    "ResultWarning",
    "Stationary",
    "Theory",
    "Trajectory",
    "__version__",
    "fixation",
    "plot",
    "simulate",
    "stationary",
    "sweep",
    "theory",
]
