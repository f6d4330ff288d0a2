"""Results as JSON values."""

import math
from dataclasses import fields
from typing import Any

from rateyield.model import Model
from rateyield.version import __version__


def as_json(value: Any) -> Any:
    """What is undefined is NaN in Python and null in JSON."""
    if isinstance(value, Model):
        return value.to_dict()
    if isinstance(value, tuple | list):
        return [as_json(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def record(result: Any) -> dict[str, Any]:
    """A result dataclass's public fields, and the version."""
    names = [field.name for field in fields(result) if not field.name.startswith("_")]
    return {name: as_json(getattr(result, name)) for name in names} | {"version": __version__}
