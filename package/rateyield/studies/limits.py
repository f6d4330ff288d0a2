"""How large a study may be. The limits of a single point are in estimate/settings.py."""

from rateyield.inputs import InputError

MOST_POINTS = 1_000_000
MOST_TOML_BYTES = 10 * 10**6
MOST_TABLE_BYTES = 100 * 10**6
MOST_RESULT_BYTES = 2000 * 10**6
MOST_LABEL_CHARACTERS = 1000


def check_points(count: int) -> None:
    if count > MOST_POINTS:
        raise InputError(
            f"There are {count:,} points, but the limit is {MOST_POINTS:,}. Split the study; its "
            "parts can share a store."
        )
