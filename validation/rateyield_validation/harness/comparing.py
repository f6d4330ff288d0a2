"""What changed between two results, or between two sets of baselines."""

import math
from dataclasses import dataclass

from rateyield.number_text import number
from rateyield_validation.harness.baselines import Baselines
from rateyield_validation.harness.checks.record import ALPHA
from rateyield_validation.harness.estimates import Z
from rateyield_validation.harness.results import Results

Measured = dict[str, tuple[float, float]]  # a value and its standard error, by name


@dataclass(frozen=True)
class Change:
    name: str
    before: float
    after: float
    errors: float  # the difference, in its standard errors
    moved: bool

    def __str__(self) -> str:
        part = f"{self.after / self.before - 1:+.2%}, " if self.before else ""
        how = (
            f"{abs(self.errors):.1f} standard errors" if math.isfinite(self.errors) else "computed"
        )
        return f"{self.name}: {number(self.before, 5)} → {number(self.after, 5)} ({part}{how})"


def changes(before: Measured, after: Measured) -> list[Change]:
    """The largest first. These are normal tests: a guide, where the gate's are exact."""
    from scipy.special import ndtr
    from statsmodels.stats.multitest import multipletests

    errors = {}
    for name in before.keys() & after.keys():
        (old, old_se), (new, new_se) = before[name], after[name]
        if (se := math.hypot(old_se, new_se)) > 0:
            errors[name] = (new - old) / se
        else:
            errors[name] = 0.0 if math.isclose(old, new, rel_tol=1e-6, abs_tol=1e-7) else math.inf
    names = sorted(errors, key=lambda name: (-abs(errors[name]), name))
    p = [2 * ndtr(-abs(errors[name])) for name in names]
    moved = multipletests(p, ALPHA, method="holm")[0] if p else []
    return [
        Change(name, before[name][0], after[name][0], errors[name], bool(flag))
        for name, flag in zip(names, moved, strict=True)
    ]


def results_changes(before: Results, after: Results) -> list[str]:
    """Lines for people."""
    old, new = ({c["id"]: c["verdict"] for c in results["claims"]} for results in (before, after))
    verdicts = [(name, old.get(name, "not-run"), new.get(name, "not-run")) for name in old | new]
    shared = [row for row in verdicts if "not-run" not in row]
    changed = [f"  {name}: {first} → {second}" for name, first, second in shared if first != second]
    found = changes(_measured(before), _measured(after))
    moved = [f"  {change}" for change in found if change.moved]
    outcomes = ("passed" if results["gate"]["passed"] else "failed" for results in (before, after))
    lines = [
        f"Gate: {' → '.join(outcomes)}.",
        f"Of {len(shared)} claims run in both, {len(changed)} changed verdict.",
        *changed,
        f"Of {len(found)} quantities in both, {len(moved)} moved by more than chance allows.",
        *moved,
    ]
    return [*lines, f"The largest change is {found[0]}."] if found and not moved else lines


def baseline_changes(before: Baselines, after: Baselines) -> list[str]:
    old, new = ({n: (q.mean, q.se) for n, q in b.quantities.items()} for b in (before, after))
    renewed = {n: new[n] for n, q in after.quantities.items() if q != before.quantities.get(n)}
    return [
        *(f"{'MOVED  ' if c.moved else 'steady '} {c}" for c in changes(old, renewed)),
        *(f"new     {name}: {number(new[name][0], 5)}" for name in new if name not in old),
        *(f"removed {name}: {number(old[name][0], 5)}" for name in old if name not in new),
    ]


def _measured(results: Results) -> Measured:
    found: Measured = {}
    for claim in results["claims"]:
        for row in (*claim["comparisons"], *claim["corrected"]):
            if None not in (row["value"], row["low"], row["high"]):
                # The wider side, since an interval near zero is far from symmetric.
                reach = max(row["high"] - row["value"], row["value"] - row["low"])
                found[f"{claim['id']}: {row['label']}"] = row["value"], reach / Z
    for test in results["gate"]["tests"]:
        if None not in (test["p"], test["observed"], test["se"]):
            found[test["id"]] = test["observed"], test["se"]
    return found
