"""One flat record for each point."""

import sys
from collections.abc import Iterator, Mapping
from dataclasses import fields
from itertools import chain
from typing import Any, get_type_hints

from rateyield.estimate.stationary import Stationary
from rateyield.estimate.summary import Fixation
from rateyield.model import Model

Record = dict[str, Any]


class Records:
    """Records by number, in any order of arrival. As tuples they need little memory.

    Their keys can differ, if they come from several releases or studies.
    """

    def __init__(self) -> None:
        self._keys: dict[tuple[str, ...], tuple[str, ...]] = {}
        self._rows: dict[int, tuple[Any, ...]] = {}

    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys(chain(*sorted(self._keys, key=len, reverse=True))))

    def __setitem__(self, index: int, record: Record) -> None:
        keys = tuple(record)
        values = (sys.intern(v) if type(v) is str else v for v in record.values())
        self._rows[index] = (self._keys.setdefault(keys, keys), *values)

    def __len__(self) -> int:
        return len(self._rows)

    def __iter__(self) -> Iterator[Record]:
        rows = (self._rows[index] for index in range(len(self)))
        return (dict(zip(row[0], row[1:], strict=True)) for row in rows)


def parameters(measure: str, model: Model, given: Mapping[str, Any]) -> Record:
    label = {"label": given["label"]} if "label" in given else {}
    return {"measure": measure, **label, **model.to_dict(), "well_mixed": model.well_mixed}


def outcome(result: Fixation | Stationary) -> Record:
    record: Record = {"status": _status(result)}
    for name, value in result.to_dict().items():
        if name.endswith("_interval"):
            stem = name.removesuffix("_interval")
            record[f"{stem}_low"], record[f"{stem}_high"] = value
        elif not isinstance(value, list | dict):
            record[name] = value
    return record | {"warnings": " ".join(result.warnings)}


def column_types() -> dict[str, type]:
    """Every column that a record can have. Any number may also be None."""
    types: dict[str, type] = dict.fromkeys(
        ("measure", "label", "conventions", "status", "version"), str
    )
    types |= {"well_mixed": bool, "precision": float, "budget": float}
    for source in (Model, Fixation, Stationary):
        hints = get_type_hints(source)
        for name in (field.name for field in fields(source) if field.repr):
            if name.endswith("_interval"):
                types |= {name.replace("_interval", end): float for end in ("_low", "_high")}
            elif name != "model":
                types[name] = hints[name] if hints[name] in (int, float, bool) else str
    return types | {"group_max": int}


def _status(result: Fixation | Stationary) -> str:
    if result.died == result.populations:
        return "extinct"
    if isinstance(result, Stationary):
        return "ok"
    return "unfinished" if result.flagged else "bound-only" if result.bound_only else "ok"
