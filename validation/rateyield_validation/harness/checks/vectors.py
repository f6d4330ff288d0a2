"""A check of each element of a vector or time course, as one check with one plot."""

import numbers
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rateyield.inputs import InputError
from rateyield.number_text import number
from rateyield.plotting.panels import Axis, Curves, Series
from rateyield_validation.harness.checks.record import Check, missing
from rateyield_validation.harness.skewed_mean import Values

Places = Sequence[Any] | Values | Mapping[str, Sequence[Any] | Values]  # of a vector's elements


def sample_of(name: str, units: ArrayLike) -> Values:
    """A number for each replicate, or a row of them."""
    try:
        values = np.array(units if isinstance(units, np.ndarray) else list(units), float)  # type: ignore[arg-type]
    except (TypeError, ValueError) as error:
        raise InputError(
            f"{name}: each replicate must give a number, or a list of numbers of one length "
            f"({error})."
        ) from error
    if values.ndim not in (1, 2):
        raise InputError(
            f"{name}: the values have the shape {values.shape}, but each replicate must give a "
            "number or a flat list."
        )
    return values[:, 0] if values.shape[1:] == (1,) else values


def numbers_of(name: str, units: ArrayLike) -> Values:
    values = sample_of(name, units)
    if values.ndim > 1:
        raise InputError(
            f"{name}: each replicate gave {values.shape[1]} numbers, but this check takes one. "
            "Make a check for each."
        )
    return values


def lacking(name: str, *samples: Values) -> Check | None:
    if any(len(each) < 2 or not each.size or not np.isfinite(each).all() for each in samples):
        return missing(name, "A sample has fewer than two values, or one that is not a number.")
    return None


def one_draw(name: str, values: Values) -> Check | None:
    if (values != values[0]).any():
        return None
    return missing(
        name,
        f"All {len(values):,} replicates gave the same result, which is one value and not a "
        "sample. Does the simulator draw from the generator that it is given? For a computed "
        "value, use identity().",
    )


def by_element(
    name: str, length: int, at: Places | None, check: Callable[[str, int], Check], quantity: str
) -> Check:
    """`check(label, index)` for each. Bonferroni's rule holds however they are correlated."""
    axis = "element"
    if isinstance(at, Mapping):
        if len(at) != 1:
            raise InputError(f'{name}: at must have one key, as in {{"time": times}}.')
        ((axis, at),) = at.items()
    places = list(range(length) if at is None else at)
    if len(places) != length:
        raise InputError(f"{name}: at has {len(places)} values, but each replicate gave {length}.")
    numeric = all(isinstance(place, numbers.Real) for place in places)
    labels = [number(place, 6) if numeric else str(place) for place in places]
    parts = [check(f"{name} at {label}", index) for index, label in enumerate(labels)]
    tested = tuple(part for part in parts if part.p is not None)
    for label, part in zip(labels, parts, strict=True):
        if not part.passed or not tested:
            return missing(name, f"At {label}: {part.detail}")
    worst = min(tested, key=lambda part: part.p or 0.0)
    comparisons = tuple(part.comparisons[0] for part in parts)
    x = [float(place) for place in places] if numeric else list(range(length))
    low, high = ([getattr(each.estimate, end) for each in comparisons] for end in ("low", "high"))
    series = [
        Series("found, 99% interval", x, [part.observed for part in parts], low, high),
        Series("expected", x, [part.expected for part in parts], style="line"),
    ]
    return replace(
        worst,
        name=name,
        p=min(1.0, len(tested) * (worst.p or 0.0)),
        detail=f"Of {length} elements, the one at {labels[parts.index(worst)]} differs most. "
        f"{worst.detail}".strip(),
        parts=tested,
        comparisons=comparisons,
        panel=Curves(name, Axis(axis, names=() if numeric else labels), Axis(quantity), series),
    )
