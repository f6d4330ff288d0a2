"""Rare mutants as a branching process, solved without simulation. docs/branching.md derives it."""

from rateyield.theory.branching.boundary import critical_delta
from rateyield.theory.branching.prediction import Prediction, predict

__all__ = ["Prediction", "critical_delta", "predict"]
