"""What every check returns, and the checks that need no test of ours."""

import hashlib
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from rateyield import inputs
from rateyield.inputs import InputError
from rateyield.plotting.panels import Panel
from rateyield_validation.harness.estimates import exact
from rateyield_validation.harness.margins import Margin
from rateyield_validation.harness.skewed_mean import Values
from rateyield_validation.harness.verdicts import Comparison, near

LAW, AGREEMENT, PREDICTION, BASELINE, DETERMINISTIC, EVIDENCE = range(1, 7)
RULES = {
    LAW: "exact law",
    AGREEMENT: "two simulators agree",
    PREDICTION: "known prediction",
    BASELINE: "baseline",
    DETERMINISTIC: "deterministic",
    EVIDENCE: "evidence is there",
}
# Half of the 1 in 1,000 that correct code may fail. The rest is left for the checks of evidence.
ALPHA = 5e-4
POWER = 0.9

Change = float | Margin  # a fraction of the expected value, or a margin such as Absolute


@dataclass(frozen=True, kw_only=True)
class Check:
    """One test of the gate. With a `p` it joins the family; without, `passed` decides.

    Attributes:
        slack: the difference from `expected` that is no fault.
        finds: given a level and a factor on the sample's size, the smallest change beyond `slack`
            that it finds with 90% power. That is infinite if no data could reach the level.
        catch: the change that it must find, `slack` included.
        parts: the checks of a vector's elements. The other fields are then those of the worst.
        comparisons: the same statement, for a verdict.
    """

    name: str
    rule: int
    method: str
    observed: float = math.nan
    expected: float = math.nan
    sample: tuple[int, ...] = ()
    p: float | None = None
    se: float = math.nan
    slack: float = 0.0
    passed: bool = True
    detail: str = ""
    finds: Callable[[float, float], float] | None = None
    catch: float = math.inf
    parts: tuple["Check", ...] = ()
    comparisons: tuple[Comparison, ...] = ()
    panel: Panel | None = None


def missing(name: str, detail: str) -> Check:
    return Check(name=name, rule=EVIDENCE, method="presence", passed=False, detail=detail)


def identity(name: str, observed: float, expected: float, tolerance: float = 0.0) -> Check:
    """Fail the gate unless two computed values agree.

    Args:
        name: what the report calls the check.
        observed: the value that the code gave.
        expected: the right one.
        tolerance: the difference allowed, as a fraction of `expected`.
    """
    slack = tolerance * abs(expected)
    return Check(
        name=name,
        rule=DETERMINISTIC,
        method="equality",
        observed=float(observed),
        expected=float(expected),
        slack=slack,
        passed=bool(abs(observed - expected) <= slack < math.inf),
        comparisons=(near(name, exact(observed), expected),),
    )


def p_value(name: str, p: float) -> Check:
    """Fail the gate if a test of your own rejects. Its power is yours to vouch for.

    Args:
        name: what the report calls the check.
        p: a p-value that is right far into the tail, since the gate may judge it at 10⁻⁶.
    """
    return Check(name=name, rule=LAW, method="own test", p=inputs.probability(f"{name}: p", p))


def amount(what: str, change: Change, expected: float) -> float:
    """A margin, or a change to catch, in the units of `expected`."""
    if isinstance(change, Margin):
        least, most = change.around(expected)
        return min(expected - least, most - expected)
    if inputs.number(what, change) < 0:
        raise InputError(f"{what} is {change:g}, but it cannot be negative.")
    return float(change) * abs(expected)


def to_catch(name: str, catch: Change | None, expected: float, usual: float = math.inf) -> float:
    return usual if catch is None else amount(f"{name}: catch", catch, expected)


def lots(name: str, values: Values) -> Values:
    """Uniform numbers for breaking ties, which are the same whenever the data are."""
    digest = hashlib.sha256(name.encode() + np.sort(values).tobytes()).digest()
    return np.random.default_rng(list(digest)).random(len(values))


def weighed(p: Mapping[str, float], shares: Mapping[str, float]) -> tuple[float, str]:
    """One p-value for tests that share a level by Bonferroni's rule, and the test that gave it."""
    least = min(p, key=lambda aspect: p[aspect] / shares[aspect])
    return min(1.0, float(p[least]) / shares[least]), least
