"""The values that the paper printed. The data file says whose they are and how they were read."""

import csv
from importlib import resources

from rateyield import Model

FIGURE_4B = Model(gamma=2.5, delta=0.25, epsilon=5)


def published() -> dict[int, float]:
    """Figure 4b's relative fixation probabilities, by P_max."""
    text = resources.files(__package__).joinpath("data/figure-4b.csv").read_text("utf-8")
    rows = csv.DictReader(line for line in text.splitlines() if not line.startswith("#"))
    return {int(row["group_max"]): float(row["relative_fixation"]) for row in rows}
