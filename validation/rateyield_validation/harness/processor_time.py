"""The processor time behind a run: its own, and that of the earlier runs that filled its store."""

import threading
import time
from typing import Any

from rateyield.execution.processes import is_isolated
from rateyield.execution.runner import Bundle, Executor, Reply
from rateyield.execution.store import SqliteStore
from rateyield.execution.tasks import Json
from rateyield.execution.threads import Threads

_NOTE_SECONDS = 10.0  # a run that is killed loses no more than this from its record


class Meter:
    """An executor that passes work on, and counts the processor time that it takes.

    This process's time is exact. Other processes' cannot be read, so there it counts the time for
    which workers were busy, which is an upper bound.
    """

    def __init__(self, executor: Executor, store: SqliteStore | None, seed: int) -> None:
        self._executor, self._store, self._seed = executor, store, seed
        self._earlier = store.processor_seconds(seed) if store else 0.0
        self._began, self._noted = time.process_time(), time.monotonic()
        self._lock = threading.Lock()
        self._away, self._away_seconds, self._changed = 0, 0.0, 0.0

    @property
    def slots(self) -> int:
        return self._executor.slots

    def submit(self, bundle: Bundle, reply: Reply) -> None:
        def answer(results: list[Json] | BaseException) -> None:
            self._count(-1)
            reply(results)

        if time.monotonic() > self._noted + _NOTE_SECONDS:
            self._note()
        if isinstance(self._executor, Threads) and not any(is_isolated(t) for t, _ in bundle):
            self._executor.submit(bundle, reply)
        else:
            self._count(1)
            self._executor.submit(bundle, answer)

    def close(self) -> None:
        """The executor stays open."""
        self._note()

    def provenance(self) -> dict[str, Any]:
        return {
            "processor_seconds": round(self._seconds() + self._earlier, 2),
            "reused_seconds": round(self._earlier, 2),
            "processor_bound": self._away_seconds > 0,
        }

    def _seconds(self) -> float:
        self._count(0)
        return time.process_time() - self._began + self._away_seconds

    def _count(self, change: int) -> None:
        with self._lock:
            now = time.monotonic()
            self._away_seconds += min(self._away, self.slots) * (now - self._changed)
            self._away, self._changed = self._away + change, now

    def _note(self) -> None:
        self._noted = time.monotonic()
        if self._store:
            self._store.note_processor_seconds(self._seed, self._seconds())
