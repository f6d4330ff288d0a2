"""What changed between two results, or between two sets of baselines."""

import math
from dataclasses import dataclass

from rateyield.number_text import number
from rateyield_validation.harness.answers import could_be
from rateyield_validation.harness.baselines import Baselines
from rateyield_validation.harness.checks.record import ALPHA, BASELINE
from rateyield_validation.harness.estimates import Z
from rateyield_validation.harness.gate import holm
from rateyield_validation.harness.results import Results

Measured = dict[str, tuple[float, float]]  # a value and its standard error, by name
_FEW = 200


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

    errors = {}
    for name in before.keys() & after.keys():
        (old, old_se), (new, new_se) = before[name], after[name]
        if (se := math.hypot(old_se, new_se)) > 0:
            errors[name] = (new - old) / se
        else:
            errors[name] = 0.0 if math.isclose(old, new, rel_tol=1e-6, abs_tol=1e-7) else math.inf
    names = sorted(errors, key=lambda name: (-abs(errors[name]), name))
    adjusted = holm([2 * ndtr(-abs(errors[name])) for name in names])
    return [
        Change(name, before[name][0], after[name][0], errors[name], p <= ALPHA)
        for name, p in zip(names, adjusted, strict=True)
    ]


def results_changes(before: Results, after: Results) -> tuple[list[str], bool]:
    """Lines for people, and whether the later results clearly bear out the earlier."""
    old, new = (
        {claim["id"]: claim for claim in results["claims"] if claim["verdict"] != "not-run"}
        for results in (before, after)
    )
    shared = [(claim, new[name]) for name, claim in old.items() if name in new]
    changed = {
        f"  {first['id']}: {first['verdict']} → {second['verdict']}": second["verdict"] != "error"
        and (could_be(first["verdict"], second) or could_be(second["verdict"], first))
        for first, second in shared
        if first["verdict"] != second["verdict"]
    }
    found = changes(_measured(before), _measured(after))
    moved = [f"  {change}" for change in found if change.moved]
    outcomes = [_gate_outcome(results) for results in (before, after)]
    lines = [
        f"Gate: {' → '.join(outcomes)}.",
        f"Of {len(shared)} claims run in both, {len(changed)} changed verdict.",
        *(line + " (chance may explain it)" * unclear for line, unclear in changed.items()),
        f"Of {len(found)} quantities in both, {len(moved)} moved by more than chance allows.",
        *moved,
    ]
    if found and not moved:
        lines.append(f"The largest change is {found[0]}.")
    broken = outcomes[1] in ("failed", "incomplete") or not (shared or found)
    return lines, all(changed.values()) and not (moved or broken)


def _gate_outcome(results: Results) -> str:
    if results.get("incomplete") or not results["gate"]["tests"]:
        return "incomplete" if results.get("incomplete") else "no checks"
    return "passed" if results["gate"]["passed"] else "failed"


def baseline_changes(before: Baselines, after: Baselines) -> list[str]:
    old, new = ({n: (q.mean, q.se) for n, q in b.quantities.items()} for b in (before, after))
    renewed = {n: new[n] for n, q in after.quantities.items() if q != before.quantities.get(n)}
    return [
        *(f"{'MOVED  ' if c.moved else 'steady '} {c}" for c in changes(old, renewed)),
        *(f"new     {name}: {number(new[name][0], 5)}" for name in new if name not in old),
        *(f"removed {name}: {number(old[name][0], 5)}" for name in old if name not in new),
    ]


def _measured(results: Results) -> Measured:
    """Those that are the same quantity whatever the seed."""
    rows = [
        (f"{claim['id']}: {row['label']}", row)
        for claim in results["claims"]
        for row in (*claim["comparisons"], *claim["corrected"])
        if None not in (row["value"], row["low"], row["high"]) and not row["flagged"]
    ]
    found: Measured = {}
    for name, row in rows:
        # The wider side, since an interval near zero is far from symmetric.
        reach = max(row["high"] - row["value"], row["value"] - row["low"])
        if not reach and row["count"] and row["value"] % 1 == 0:
            reach = 0.5  # a sampled whole number stands for all that rounds to it
        # A variance from few replicates may be far too small, which matters most in the tail.
        if 1 < row["count"] < _FEW:
            reach *= _wider(row["count"] - 1)
        found[name] = row["value"], reach / Z
    for test in results["gate"]["tests"]:
        # Other checks have a target of their own, and may report the worst of many elements.
        if test["rule"] == BASELINE and None not in (test["p"], test["observed"], test["se"]):
            found[test["id"]] = test["observed"], test["se"]
    return found


def _wider(freedom: int) -> float:
    """How much more Student's t exceeds the normal at 10⁻⁶ than at 99%."""
    from scipy.special import ndtri, stdtrit

    return float(stdtrit(freedom, 1e-6) / ndtri(1e-6) * ndtri(0.005) / stdtrit(freedom, 0.005))
