from rateyield.plotting.panels import Axis, Curves, Series
from rateyield_validation.harness.checks import (
    agreement,
    binomial_law,
    distribution,
    identity,
    p_value,
    prediction,
    variance,
    watch,
)
from rateyield_validation.harness.claims import Claim, Correction, Evidence
from rateyield_validation.harness.estimates import Estimate, exact, mean, proportion
from rateyield_validation.harness.lab import Lab
from rateyield_validation.harness.margins import Absolute, Relative, Side
from rateyield_validation.harness.verdicts import above, below, near

__all__ = [
    "Absolute",
    "Axis",
    "Claim",
    "Correction",
    "Curves",
    "Estimate",
    "Evidence",
    "Lab",
    "Relative",
    "Series",
    "Side",
    "above",
    "agreement",
    "below",
    "binomial_law",
    "distribution",
    "exact",
    "identity",
    "mean",
    "near",
    "p_value",
    "prediction",
    "proportion",
    "variance",
    "watch",
]
