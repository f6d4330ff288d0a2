"""Rare mutants as a branching process, solved without simulation. docs/branching.md derives it."""

from rateyield.predictions.branching.prediction import Prediction, predict
from rateyield.predictions.branching.threshold import critical_delta

__all__ = ["Prediction", "critical_delta", "predict"]
