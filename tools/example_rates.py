"""How often the gate passes each example as it is, and with an error of 3% in one rate.

python -m tools.example_rates [RIGHT_SEEDS [WRONG_SEEDS]]
"""

import sys
import tempfile
from collections.abc import Iterable
from contextlib import closing
from pathlib import Path

from rateyield.execution.threads import Threads
from rateyield_validation.harness.baselines import Baselines
from rateyield_validation.harness.loading import suite_from
from rateyield_validation.harness.suite_run import Run

EXAMPLES = Path(__file__).parents[1] / "examples"
# In each example's simulator, the text to find and what to make of it.
ERRORS = {
    "gillespie.py": {
        "birth": ("up = birth * count", "up = {factor} * birth * count"),
        "death": ("down = death * count", "down = {factor} * death * count"),
        "immigration": ("count + immigration", "count + {factor} * immigration"),
    },
    "coalescent.py": {
        "coalescence": ("population_size=SIZE", "population_size=SIZE / {factor}"),
        "mutation": ("trees, rate=rate", "trees, rate={factor} * rate"),
    },
}


def with_error(example: str, rate: str, factor: float, folder: Path) -> Path:
    text, (right, wrong) = (EXAMPLES / example).read_text("utf-8"), ERRORS[example][rate]
    assert text.count(right) == 1
    (folder / example).write_text(text.replace(right, wrong.format(factor=factor)), "utf-8")
    return folder / example


def passes(path: Path, seeds: Iterable[int]) -> int:
    suite = suite_from([path])
    with closing(Threads(1)) as executor:
        runs = (Run(suite, suite.items, "gate", seed) for seed in seeds)
        return sum(run.results(executor, None, Baselines())["gate"]["passed"] for run in runs)


def main(right: int = 100, wrong: int = 10) -> None:
    for example, errors in ERRORS.items():
        with tempfile.TemporaryDirectory() as folder:
            for rate in errors:
                # Too high under even seeds, and too low under odd ones.
                passed = sum(
                    passes(with_error(example, rate, factor, Path(folder)), range(first, wrong, 2))
                    for first, factor in enumerate((1.03, 0.97))
                )
                print(f"{example}, {rate} 3% off: red on {wrong - passed} of {wrong}", flush=True)
        passed = passes(EXAMPLES / example, range(right))
        print(f"{example}, as it is: green on {passed} of {right}", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
