"""What either population structure works out for a mutant."""

from typing import NamedTuple


class Outlook(NamedTuple):
    size: float
    groups: float
    establishment: float
    relative: float
    # The chance of a lasting line for a typical independent unit of mutants: a pure group, or
    # one cell when well mixed.
    unit_establishment: float
