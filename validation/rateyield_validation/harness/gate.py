"""Judging all checks of a run as one family."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from rateyield.number_text import number
from rateyield_validation.harness.baselines import Baselines
from rateyield_validation.harness.checks import (
    BASELINE,
    EVIDENCE,
    RULES,
    Check,
    Watch,
    agreement,
    missing,
)
from rateyield_validation.harness.verdicts import Z_POWER

# Half of the 1 in 1,000 that correct code may fail. The rest is left for the checks of evidence.
ALPHA = 5e-4
WIDEST = 3.0  # a standard error, as a multiple of the recorded one
_NEVER = 1e-9


def against_baseline(owner: str, watched: Watch, baselines: Baselines) -> list[Check]:
    recorded = baselines.quantities.get(f"{owner}/{watched.name}")
    if recorded is None:
        advice = "No baseline is recorded. Record one with --update-baselines and --reason."
        return [missing(watched.name, advice)]
    moved = agreement(watched.name, watched.units, recorded.units, BASELINE)
    if moved.p is None:
        return [moved]
    spread, usual = (float(np.std(units, ddof=1)) for units in (watched.units, recorded.units))
    se, usual_se = spread / math.sqrt(len(watched.units)), usual / math.sqrt(recorded.gate_count)
    # Sparse counts may well all be equal, so that fails only if the baseline all but rules it out.
    commonest = max(Counter(recorded.units).values()) / len(recorded.units)
    identical = len(set(watched.units)) == 1 and commonest ** (len(watched.units) - 1) < _NEVER
    width = Check(
        name=f"{watched.name}: standard error",
        rule=EVIDENCE,
        method="width",
        observed=se,
        expected=usual_se,
        sample=(len(watched.units),),
        slack=(WIDEST - 1) * usual_se,
        passed=se <= WIDEST * usual_se and not identical,
        detail="The replicates are identical: do they share a stream?" if identical else "",
    )
    return [moved, width]


def judge(checks: Sequence[tuple[str, Check]]) -> dict[str, Any]:
    """The gate as results.json holds it, from each check and the id of the item that made it."""
    from scipy.special import ndtri
    from statsmodels.stats.multitest import multipletests

    checks = [
        (owner, missing(c.name, "Its p-value is not a number.") if c.p != c.p else c)
        for owner, c in checks
    ]
    family = [check.p for _, check in checks if check.p is not None]
    adjusted = iter(multipletests(family, method="holm")[1] if family else ())
    threshold = ALPHA / max(1, len(family))
    errors = float(-ndtri(threshold / 2)) + Z_POWER
    tests = []
    for owner, check in checks:
        test: dict[str, Any] = {"id": f"{owner}/{check.name}", "owner": owner, **asdict(check)}
        test["adjusted_p"] = None
        test["rule_name"], test["detects"] = RULES[check.rule], check.slack
        if check.p is not None:
            test["adjusted_p"] = float(next(adjusted))
            test["passed"] = test["adjusted_p"] > ALPHA
            test["detects"] += errors * check.se
        tests.append(test | {"account": _account(test)})
    return {
        "passed": all(test["passed"] for test in tests),
        "alpha": ALPHA,
        "family": len(family),
        "threshold": threshold,
        "tests": tests,
    }


def _account(test: dict[str, Any]) -> str:
    """What moved, from what to what, and how surely."""
    observed, expected = test["observed"], test["expected"]
    if test["method"] == "presence":
        return str(test["detail"])
    source = {2: "from the other simulator", 4: "in the baseline", 6: "in the baseline"}
    change = f" ({observed / expected - 1:+.2%})" if expected else ""
    text = (
        f"{number(expected, 5)} {source.get(test['rule'], 'expected')}, "
        f"{number(observed, 5)} found{change}."
    )
    if test["p"] is not None:
        p, adjusted = (_p(test[name]) for name in ("p", "adjusted_p"))
        text += f" {test['method'].capitalize()}: p {p}; after Holm's correction, p {adjusted}."
    return f"{text} {test['detail']}".strip()


def _p(value: float) -> str:
    return f"= {number(value, 2)}" if value > 1e-50 else f"< {number(1e-50)}"
