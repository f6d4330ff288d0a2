"""Time and peak memory of `rateyield sweep` on 10,000 and on 100,000 cheap points.

Each size runs in its own process, on one worker, from an empty store, and writes a CSV file.
Run it with: python benchmarks/sweep_scale.py
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

SIZES = (10_000, 100_000)
STUDY = """
measure = "stationary"
seed = 1
populations = 1
burn_in = 0
steps = 10

[model]
well_mixed = true

[grid]
delta = {{ from = 0.1, to = 1, points = 100 }}
influx = {{ from = 1, to = 25, points = {rows} }}
"""


def measure(points: int) -> tuple[float, float, float, float]:
    """Elapsed seconds, processor seconds, peak memory and the store's size, both in MB."""
    with tempfile.TemporaryDirectory() as folder:
        study, output = Path(folder, "study.toml"), Path(folder, "out.csv")
        study.write_text(STUDY.format(rows=points // 100))
        command = [sys.executable, "-c", "from rateyield.cli import main; main()", "sweep"]
        began = time.perf_counter()
        process = subprocess.Popen(
            [*command, study, "--workers", "1", "--output", output], stdout=subprocess.DEVNULL
        )
        _, status, usage = os.wait4(process.pid, 0)
        elapsed = time.perf_counter() - began
        if status or output.read_bytes().count(b"\n") != points + 1:
            raise SystemExit(f"The sweep of {points:,} points failed.")
        peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        store = study.with_suffix(".sqlite").stat().st_size
        return elapsed, usage.ru_utime + usage.ru_stime, peak / 1e6, store / 1e6


def main() -> None:
    measure(200)  # compiles the kernels, if they are not cached
    small, large = (measure(points) for points in SIZES)
    print("| Points | Elapsed (s) | Processor (s) | Peak memory (MB) | Store (MB) |")
    print("|---|---|---|---|---|")
    ratios = [second / first for first, second in zip(small, large, strict=True)]
    for name, row in ((f"{SIZES[0]:,}", small), (f"{SIZES[1]:,}", large), ("Ratio", ratios)):
        print(f"| {name} | {' | '.join(f'{value:.1f}' for value in row)} |")


if __name__ == "__main__":
    main()
