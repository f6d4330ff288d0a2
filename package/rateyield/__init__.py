"""Efficient and fast cells that compete for food in groups, after Amado et al. (2016).

The names in `__all__` are the public interface. The modules behind them may change.
"""

from rateyield.api import ResultWarning, fixation, simulate, stationary
from rateyield.checks import InputError
from rateyield.estimate.stationary import Stationary
from rateyield.estimate.summary import Fixation
from rateyield.estimate.trajectory import Trajectory
from rateyield.model import Model

# These functions take the names of their subpackages. `from rateyield.theory import …` still finds
# the subpackage, and since that is loaded by now, no later import takes the name back.
from rateyield.plot.api import plot
from rateyield.sweep.api import sweep
from rateyield.theory.summary import Theory, theory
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
