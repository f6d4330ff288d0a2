"""Tests claims against simulations, and renders the report. docs/own-claims.md shows how.

The names in `__all__` are the public interface. The modules behind them may change.
"""

from rateyield_validation.harness.checks import agreement, binomial_law, identity, prediction, watch
from rateyield_validation.harness.claims import Claim, Evidence
from rateyield_validation.harness.estimates import Estimate, exact, mean, proportion
from rateyield_validation.harness.lab import Lab
from rateyield_validation.harness.margins import Absolute, Relative, Side
from rateyield_validation.harness.verdicts import above, below, near

__all__ = [
    "Absolute",
    "Claim",
    "Estimate",
    "Evidence",
    "Lab",
    "Relative",
    "Side",
    "above",
    "agreement",
    "below",
    "binomial_law",
    "exact",
    "identity",
    "mean",
    "near",
    "prediction",
    "proportion",
    "watch",
]
