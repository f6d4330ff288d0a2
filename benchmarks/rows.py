"""Rows of a table that are dear to measure, kept in build/ so that a run can be resumed."""

import json
import sys
import time
from collections.abc import Callable, Iterator, Mapping

import tables

Rows = Mapping[str, Callable[[], list[str]]]
_KEPT = tables.ROOT / "build" / "accuracy.json"


def measured(table: str, rows: Rows) -> Iterator[list[str]]:
    for name, measure in rows.items():
        key = f"{table}: {name}"
        if (row := _read().get(key)) is None:
            start = time.process_time()
            row = measure()
            print(key, *row, f"({time.process_time() - start:.0f} s)", sep=" | ", file=sys.stderr)
            _KEPT.parent.mkdir(exist_ok=True)
            _KEPT.write_text(json.dumps(_read() | {key: row}, indent=1), encoding="utf-8")
        yield [name, *row]


def _read() -> dict[str, list[str]]:
    return json.loads(_KEPT.read_text(encoding="utf-8")) if _KEPT.exists() else {}
