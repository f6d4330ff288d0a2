"""Python values as JSON values."""

import math
import numbers
from collections.abc import Iterable, Mapping
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from rateyield.version import __version__


def plain(value: object) -> Any:
    """One level of what `json` cannot write by itself, so it suits `json.dumps(default=plain)`.

    A dataclass gives its fields, but for those marked `later` that are at their defaults. Keys and
    random streams are named after this form, so adding such a field changes none of them.
    """
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    if not is_dataclass(value):
        raise TypeError(f"Only numbers, text, lists and dicts can be stored, but not {value!r}.")
    return {
        field.name: getattr(value, field.name)
        for field in fields(value)
        if not (field.metadata.get("later") and getattr(value, field.name) == field.default)
    }


def as_json(value: Any) -> Any:
    """All levels and all fields. What is undefined is NaN in Python and null in JSON."""
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    elif is_dataclass(value):
        value = {field.name: getattr(value, field.name) for field in fields(value)}
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, numbers.Real):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {key: as_json(item) for key, item in value.items()}
    return [as_json(item) for item in value] if isinstance(value, Iterable) else value


def record(result: Any) -> dict[str, Any]:
    """The fields that a result dataclass shows in its repr, and the version."""
    names = [field.name for field in fields(result) if field.repr]
    return {name: as_json(getattr(result, name)) for name in names} | {"version": __version__}
