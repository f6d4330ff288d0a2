"""A study's finished points, which a store gives back whichever release made them."""

import hashlib
import json
import os
import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from rateyield import fingerprint
from rateyield.estimate.settings import FixationSettings
from rateyield.execution.store import SqliteStore, piece_key
from rateyield.execution.tasks import Job, Json
from rateyield.json_values import plain
from rateyield.studies import names, records
from rateyield.studies.records import Record
from rateyield.studies.study import Point
from rateyield.version import __version__


@dataclass(frozen=True)
class Correction:
    """A release that corrected a wrong result. `affects` is given a point's whole record."""

    release: str
    which: str  # completes "the points ..."
    why: str
    affects: Callable[[Record], bool]

    def __str__(self) -> str:
        return f"rateyield {self.release} corrected the points {self.which}, because {self.why}."


# Nothing else sets a finished point aside. No release has needed to so far.
CORRECTIONS: tuple[Correction, ...] = ()

# What 0.1.0 filed its pieces under: the hashes of its simulation code and of each task's module.
_FIRST_CODE = "9516d21409490953"
_FIRST_MODULES = {
    "Ladder": "582fac4892c8699e",
    "Block": "582fac4892c8699e",
    "TimeAverage": "7e40654e0b7e1617",
}


def correction_of(record: Record) -> Correction | None:
    def order(version: str) -> list[int]:
        return [int(number) for number in re.findall(r"\d+", version)[:3]]

    later = (c for c in CORRECTIONS if order(record["version"]) < order(c.release))
    return next((correction for correction in later if correction.affects(record)), None)


class FinishedPoints:
    def __init__(self, store: SqliteStore) -> None:
        self._store = store
        self._writable = store.path is None or os.access(store.path, os.W_OK)
        self._has_first = any(store.read("SELECT 1 FROM runs WHERE code = ?", (_FIRST_CODE,)))
        self._set_aside: Counter[Correction] = Counter()
        self._of_other_code = 0
        self.reused: Counter[str] = Counter()  # by version

    def job(self, position: int, point: Point, describe: Callable[[Record], Record]) -> Job[Record]:
        """The point's record, from the store if it can be. `describe` gives a result's inputs."""
        settings = {n: v for n, v in plain(point.settings).items() if n in names.ANY_SETTING}
        asked = json.dumps([point.model, settings], sort_keys=True, default=plain)
        key = hashlib.sha256(asked.encode()).digest()[:16]
        code, label, result = self._find(point, key, describe) or ("", None, None)
        if result is None:
            code, result = fingerprint.simulation_code(), records.outcome((yield from point.job()))
        if label != point.given.get("label", "") and self._writable:
            self._store.keep_point(position, key, code, describe(result), result)
        return describe(result) | result

    def warnings(self) -> Iterator[str]:
        for correction, count in self._set_aside.items():
            yield f"{count:,} stored points were set aside and simulated again: {correction}"
        if self._of_other_code:
            yield (
                f"{self._of_other_code:,} points come from {self._store.path}, and were made by "
                f"other simulation code that also called itself {__version__}. To simulate them "
                "with the present code, name another store."
            )

    def _find(
        self, point: Point, key: bytes, describe: Callable[[Record], Record]
    ) -> tuple[str, str | None, Record] | None:
        correction = None
        for code, label, result in self._stored(point, key):
            if (correction := correction_of(describe(result) | result)) is None:
                self.reused[version := result["version"]] += 1
                if version == __version__ and code != fingerprint.simulation_code():
                    self._of_other_code += 1
                return code, label, result
        if correction is not None:
            self._set_aside[correction] += 1
        return None

    def _stored(self, point: Point, key: bytes) -> Iterator[tuple[str, str | None, Record]]:
        if self._store.format > 1:
            query = "SELECT code, label, result FROM points WHERE key = ? ORDER BY label != ?"
            with self._store.decoding():
                rows = self._store.read(query, (key, point.given.get("label", "")))
                found = [(code, label, json.loads(result)) for code, label, result in rows]
            yield from found
        for variant in _as_first_released(point) if self._has_first else ():
            if result := self._replayed(variant):
                yield _FIRST_CODE, None, result | {"version": "0.1.0"}

    def _replayed(self, point: Point) -> Record | None:
        """Format 1 does not say what was asked. A job that finds all its pieces was finished."""
        job = point.job()
        results: list[Json] | None = None
        while True:
            try:
                tasks = next(job) if results is None else job.send(results)
            except StopIteration as end:
                return records.outcome(end.value)
            results = []
            for task in tasks:
                key = piece_key(task, _FIRST_MODULES.get(type(task).__name__, ""))
                piece = self._store.piece(_FIRST_CODE, key, task.size)
                if piece is None or piece.size != task.size:
                    return None
                results.append(piece.result)


def _as_first_released(point: Point) -> list[Point]:
    """There `auto` meant direct trials, or for a precision either those or splitting."""
    asked = point.settings
    if not isinstance(asked, FixationSettings):
        return [point]
    auto = ("direct", "splitting") if asked.precision else ("direct",)
    methods = auto if asked.method == "auto" else {asked.method} & {"direct", "splitting"}
    return [replace(point, settings=replace(asked, method=method)) for method in methods]
