"""Plants each fault in a copy of the source, runs the gate on it, and records what catches it."""

import hashlib
import os
import shutil
import sys
import tempfile
import threading
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from scipy.special import ndtri

from rateyield.estimate.settings import checked_seed
from rateyield_validation.harness.checks.record import DETERMINISTIC
from rateyield_validation.harness.claims import Table
from rateyield_validation.harness.results import Results
from rateyield_validation.report.wording import failures
from tools.gate_runs import CORES, ROOT, folder_for, publish, run_gate, study_seed
from tools.planted import FAULTS, Fault, StaleFaultError

# Another seed moves a test's statistic by about √2 standard errors, so this many is out of reach.
SAFE_LEAD = 6.0


def gate_with(fault: Fault, folder: Path, scratch: Path, seed: int) -> Results:
    # A thread keeps its path, so faults outside the engine find its kernels compiled.
    copy = scratch / threading.current_thread().name
    shutil.rmtree(copy, ignore_errors=True)
    parts = [copy / "package", copy / "validation"]
    for part in parts:
        shutil.copytree(scratch / "source" / part.name, part)
    for path, text in fault.edited(copy).items():
        path.write_text(text, "utf-8")
    environment = {
        "PYTHONPATH": os.pathsep.join(map(str, parts)),
        "NUMBA_CACHE_DIR": str(scratch / "cache"),
    }
    digest = hashlib.sha256(repr(fault.edits).encode()).hexdigest()[:8]
    results = run_gate(folder / f"{fault.name}-{digest}", seed, environment)
    print(f"{fault.name}: {len(failures(results))} checks fail", file=sys.stderr, flush=True)
    return results


def margin(results: Results) -> tuple[bool, str]:
    """Whether the catch is safe from luck, and why. An error in a claim does not count."""
    failed = failures(results)
    least = min((test["p"] for test in failed if test["p"] is not None), default=1.0)
    lead = ndtri(results["gate"]["threshold"] / 2) - ndtri(max(least, 1e-300) / 2)
    certain = any(test["rule"] == DETERMINISTIC for test in failed)
    identical = any(test["method"] == "width" and test["observed"] < 1e-9 for test in failed)
    reasons = ["a deterministic check"] * certain + ["replicates are identical"] * identical
    if least < 1:
        reasons.append(f"{'over 30' if lead > 30 else f'{lead:.1f}'} standard errors to spare")
    return certain or identical or lead >= SAFE_LEAD, "; ".join(reasons) or "not caught"


def main() -> int:
    try:
        for fault in FAULTS:
            fault.edited(ROOT)
    except StaleFaultError as error:
        print(f"Error: {error}", file=sys.stderr)
        return 2
    folder = folder_for("faults")
    seed = study_seed(folder, checked_seed(None))
    with tempfile.TemporaryDirectory() as name, ThreadPoolExecutor(CORES) as pool:
        scratch, no_caches = Path(name), shutil.ignore_patterns("__pycache__")
        for part in ("package", "validation"):
            shutil.copytree(ROOT / part, scratch / "source" / part, ignore=no_caches)
        runs = list(pool.map(lambda fault: gate_with(fault, folder, scratch, seed), FAULTS))
    rows, safe = [], 0
    for fault, results in zip(FAULTS, runs, strict=True):
        is_safe, reason = margin(results)
        owners = Counter(test["owner"] for test in failures(results))
        caught_by = ", ".join(f"{owner} ({count})" for owner, count in owners.items())
        rows.append(
            [fault.says, caught_by or "nothing", reason if is_safe else f"unsafe: {reason}"]
        )
        safe += is_safe
    caught = sum(not results["gate"]["passed"] for results in runs)
    publish(
        "faults",
        "Power: planted faults",
        f"We planted {len(FAULTS)} faults, one at a time, in a copy of the source. The gate caught "
        f"{caught}. For {safe}, another seed could not undo that: a check that does not depend on "
        f"luck failed, or a test cleared its threshold by {SAFE_LEAD:g} standard errors or more.",
        [
            Table(
                title="Faults against tests",
                header=["Fault", "Caught by (failed checks)", "Margin"],
                rows=rows,
            )
        ],
        [],
        seed,
        "nox -s faults",
    )
    return 0 if safe == len(FAULTS) else 1


if __name__ == "__main__":
    sys.exit(main())
