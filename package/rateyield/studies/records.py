"""One flat record for each point."""

import sys
from collections.abc import Iterator, Mapping
from dataclasses import fields
from typing import Any, get_type_hints

from rateyield.estimate.stationary import Stationary
from rateyield.estimate.summary import Fixation
from rateyield.model import Model

Record = dict[str, Any]


class Records:
    """Records with the same keys, in any order of arrival. As tuples they need little memory."""

    def __init__(self, count: int) -> None:
        self.columns: tuple[str, ...] = ()
        self._rows: list[tuple[Any, ...]] = [()] * count

    def __setitem__(self, index: int, record: Record) -> None:
        self.columns = self.columns or tuple(record)
        self._rows[index] = tuple(record[name] for name in self.columns)

    def __len__(self) -> int:
        return len(self._rows)

    def __iter__(self) -> Iterator[Record]:
        return (dict(zip(self.columns, row, strict=True)) for row in self._rows)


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
    return record | {"warnings": sys.intern(" ".join(result.warnings))}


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
