"""Measures the gate's false alarms: each kind of test far into its tail, then whole gates."""

import json
import sys
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from scipy import stats

from rateyield.estimate.settings import checked_seed
from rateyield.fingerprint import of_files
from rateyield.number_text import number
from rateyield.plotting.panels import Axis, Curves, Series
from rateyield_validation.amado2016.suite import DATA
from rateyield_validation.harness.baselines import read_baselines
from rateyield_validation.harness.checks.record import PREDICTION
from rateyield_validation.harness.claims import Table
from rateyield_validation.harness.results import Results
from rateyield_validation.harness.versioned_json import write_json
from rateyield_validation.report.wording import detects
from tools import null_rates
from tools.gate_runs import CORES, folder_for, publish, run_gate, study_seed

GATES, SAMPLES = 10, 10**7
_WIDTH_SAMPLES = 200_000  # for each watched quantity
_CLEAR = 4  # standard errors inside its margin, from which a t-test cannot reject by chance
_SURPRISE = 1e-4  # a count of rejections that is less likely than this is too high


def synthetic(results: Results, levels: Sequence[float], seed: int) -> dict:
    """For each kind of test, the worst rate of rejection at each level over the gate's cases."""
    random, tests = np.random.default_rng(seed), results["gate"]["tests"]
    baselines = read_baselines(DATA / "baselines.json").quantities
    binomials = [t for t in tests if t["method"] == "exact binomial"]
    fewest = min(binomials, key=lambda test: test["expected"] * test["sample"][0])
    # Neutral trials, with sizes that swing by a factor of two as well-mixed ones do.
    neutral = {1 / cells: 4000 for cells in range(28, 57)}
    sizes = {tuple(test["sample"]) for test in tests if test["method"] == "rank tests"}
    predicted = {test["owner"] for test in tests if test["rule"] == PREDICTION}
    skewed = max(
        (q for name, q in baselines.items() if name.partition("/")[0] in predicted),
        key=lambda q: abs(stats.skew(q.units)) / q.gate_count**0.5,
    )
    one = {fewest["expected"]: fewest["sample"][0]}
    edge = null_rates.of_margin_test(
        np.array(skewed.units), skewed.gate_count, levels, SAMPLES, random
    )
    return {
        "rates": {
            "Exact binomial, 10⁷ samples": null_rates.of_counts(one, levels, SAMPLES, random),
            "Exact Poisson-binomial, 10⁷ samples": null_rates.of_counts(
                neutral, levels, SAMPLES, random
            ),
            "Rank-sum, computed exactly": np.max(
                [null_rates.of_rank_sum(*s, levels) for s in sizes], axis=0
            ),
        },
        "edge": edge,
        "skew": stats.skew(skewed.units),
        "refused": sum(
            null_rates.of_width(np.array(q.units), q.gate_count, _WIDTH_SAMPLES, random)
            for q in baselines.values()
        ),
    }


def too_often(rate: float, level: float, samples: int) -> bool:
    return bool(stats.binom.sf(round(rate * samples) - 1, samples, level) < _SURPRISE)


def main() -> int:
    folder = folder_for("calibrate")
    seed = study_seed(folder, checked_seed(None))
    with ThreadPoolExecutor(CORES) as pool:
        runs = list(pool.map(lambda i: run_gate(folder / str(i), seed + i, {}), range(GATES)))
    levels = [1e-2, 1e-3, 1e-4, runs[0]["gate"]["threshold"]]
    saved = folder / f"synthetic-{of_files([Path(__file__), Path(null_rates.__file__)])}.json"
    if not saved.exists():
        write_json(saved, synthetic(runs[0], levels, seed))
    found = json.loads(saved.read_bytes())

    tests = [test for run in runs for test in run["gate"]["tests"] if test["p"] is not None]
    p = np.sort([test["p"] for test in tests if test["rule"] != PREDICTION])
    margins = [test for test in tests if test["rule"] == PREDICTION]
    rooms: dict[str, list[float]] = {}
    for test in margins:
        room = (test["slack"] - abs(test["observed"] - test["expected"])) / test["se"]
        rooms.setdefault(test["id"], []).append(room)
    at_risk = [name for name, values in rooms.items() if np.mean(values) < _CLEAR]
    passed = sum(run["gate"]["passed"] for run in runs)
    shares = {level: float((p <= level).mean()) for level in (0.5, 0.1, 0.01, 0.001)}
    excess = [
        name
        for name, rates in found["rates"].items()
        if any(map(too_often, rates, levels, [SAMPLES] * 4))
    ]
    excess += ["the pooled p-values"] * any(
        too_often(s, level, len(p)) for level, s in shares.items()
    )
    rates = found["rates"] | {
        "t-test with the truth on the margin's edge, 10⁷ samples": found["edge"]
    }
    quantiles = (np.arange(len(p)) + 0.5) / len(p)
    kept = np.unique(np.geomspace(1, len(p), 80).astype(int) - 1)
    series = [
        Series("observed", quantiles[kept], p[kept]),
        Series("uniform", quantiles[[0, -1]], quantiles[[0, -1]], style="line"),
    ]
    publish(
        "calibration",
        "False alarms: calibration",
        f"On {GATES} fresh seeds the unchanged code passed the gate {passed} times. Of the "
        f"{len(p):,} p-values of its exact and rank tests, "
        + ", ".join(f"{share:.1%} were at most {level:g}" for level, share in shares.items())
        + f". Rejecting more often than their level: {', '.join(excess) or 'none of these tests'}."
        f"\n\nThe t-tests are only approximate. The table's last row is their worst case, on the "
        f"most skewed of their recorded quantities (skew {found['skew']:.1f}). Of "
        f"{len(rooms)} such "
        f"tests, {len(rooms) - len(at_risk)} are on average over {_CLEAR} standard errors inside "
        f"their margins. The others ({', '.join(at_risk) or 'none'}) add at most about "
        f"{number(len(at_risk) * found['edge'][-1], 1)} to the gate's false alarms. The check of "
        f"standard errors refused {found['refused']} of {_WIDTH_SAMPLES:,} gates resampled from "
        "the baselines, though resampling cannot show values rarer than those recorded.",
        [
            Table(
                title="How often each test rejects when nothing is wrong",
                header=["Test", *(f"At {number(level, 2)}" for level in levels)],
                rows=[[name, *(number(rate, 2) for rate in row)] for name, row in rates.items()],
            )
        ],
        [Curves("Pooled p-values", Axis("uniform quantile", "log"), Axis("p", "log"), series)],
        seed,
        "nox -s calibrate",
        docs_only=[_sensitivities(runs[0])],
    )
    return 0 if passed == GATES and not excess and found["refused"] < 5e-4 * _WIDTH_SAMPLES else 1


def _sensitivities(results: Results) -> Table:
    owners: dict[str, list[str]] = {}
    for test in results["gate"]["tests"]:
        if test["p"] is not None:
            owners.setdefault(test["owner"], []).append(f"{test['name']}: **{detects(test)}**")
    return Table(
        title="The smallest change that each test finds with 90% power",
        header=["Code check or claim", "Tests"],
        rows=[[f"`{owner}`", "; ".join(tests)] for owner, tests in owners.items()],
    )


if __name__ == "__main__":
    sys.exit(main())
