"""Finished pieces of work in one SQLite file. docs/sweeps.md describes its tables."""

import hashlib
import json
import os
import platform
import sqlite3
import threading
import time
from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from functools import cache
from pathlib import Path
from typing import TypeVar

from rateyield import fingerprint
from rateyield.execution.tasks import Json, Piece, Task
from rateyield.fingerprint import module_code
from rateyield.inputs import InputError
from rateyield.json_values import plain
from rateyield.provenance import versions
from rateyield.version import __version__

FORMAT_VERSION = 1
_APPLICATION = b"RYLD"
_PATIENCE_SECONDS = 120.0
_SCHEMA = (
    f"PRAGMA application_id = {int.from_bytes(_APPLICATION)}",
    f"PRAGMA user_version = {FORMAT_VERSION}",
    "CREATE TABLE settings (name TEXT PRIMARY KEY, value NOT NULL)",
    """CREATE TABLE runs (
        id INTEGER PRIMARY KEY, started TEXT NOT NULL, code TEXT NOT NULL,
        provenance TEXT NOT NULL)""",
    """CREATE TABLE pieces (
        code TEXT NOT NULL, key BLOB NOT NULL, size INTEGER NOT NULL,
        run INTEGER NOT NULL REFERENCES runs, task TEXT NOT NULL, result TEXT NOT NULL,
        UNIQUE (code, key, size))""",
)

Value = TypeVar("Value")

# Closing a file drops all of a process's locks on it, so no thread may read a store's header
# while another is in a transaction.
_TURN = threading.RLock()


class StoreError(InputError):
    """The store cannot be used. What it held is still in it."""


class SqliteStore:
    """A path of None gives an empty store in memory.

    The file keeps SQLite's rollback journal: a write-ahead log is not safe on the network file
    systems of clusters, and leaves the results in more than one file.
    """

    def __init__(self, path: Path | None) -> None:
        self.path = None if path is None else Path(path)
        self._code = fingerprint.simulation_code()
        self._run: int | None = None
        if self.path is not None:
            check_store(self.path)
        self._db = self._attempt(self._connect)
        try:
            if self._read("PRAGMA user_version") == (0,):
                self._write(self._create)
        except BaseException:
            self.close()
            raise

    def longest(self, task: Task) -> Piece | None:
        row = self._read(
            "SELECT size, result FROM pieces WHERE code = ? AND key = ? AND size <= ? "
            "ORDER BY size DESC LIMIT 1",
            (self._code, _key(task), task.size),
        )
        if row is None:
            return None
        try:
            return Piece(int(row[0]), json.loads(str(row[1])))
        except ValueError as error:
            raise StoreError(self._damaged(error)) from error

    def save(self, finished: Sequence[tuple[Task, Json]]) -> None:
        rows = [
            (_key(task), task.size, _text(task.describe()), _text(result))
            for task, result in finished
        ]

        def insert() -> int:
            run = self._run or self._begin_run()
            # Another process may have saved the same piece, and then it has the same result.
            self._db.executemany(
                "INSERT OR IGNORE INTO pieces (code, run, key, size, task, result) "
                "VALUES (?, ?, ?, ?, ?, ?)",
                [(self._code, run, *row) for row in rows],
            )
            return run

        self._run = self._write(insert)

    def seed(self, proposed: int) -> int:
        """The seed of runs that name none: the first that was ever proposed to this store."""
        query = "SELECT value FROM settings WHERE name = 'seed'"
        insert = "INSERT OR IGNORE INTO settings VALUES ('seed', ?)"
        while (row := self._read(query)) is None:
            self._write(lambda: self._db.execute(insert, (proposed,)))
        return int(row[0])

    def has_only_other_code(self) -> bool:
        """Whether all that it holds was made by other simulation code, and so cannot be used."""
        query = "SELECT max(code = ?) FROM runs"
        return self._read(query, (self._code,)) == (0,)

    def close(self) -> None:
        with _TURN:
            self._db.close()

    def _connect(self) -> sqlite3.Connection:
        # An absolute path, so that a file may be called ":memory:".
        name = ":memory:" if self.path is None else self.path.absolute()
        return sqlite3.connect(name, timeout=0.25, isolation_level=None, check_same_thread=False)

    def _create(self) -> None:
        if self._db.execute("PRAGMA user_version").fetchone() == (0,):  # or another process won
            for statement in _SCHEMA:
                self._db.execute(statement)

    def _begin_run(self) -> int:
        started = datetime.now(UTC).isoformat(timespec="seconds")
        insert = "INSERT INTO runs (started, code, provenance) VALUES (?, ?, ?)"
        return self._db.execute(insert, (started, self._code, _provenance())).lastrowid or 0

    def _read(self, query: str, values: Sequence[object] = ()) -> tuple[int | str, ...] | None:
        rows = self._attempt(lambda: self._db.execute(query, values).fetchall())
        return rows[0] if rows else None

    def _write(self, work: Callable[[], Value]) -> Value:
        def transaction() -> Value:
            with self._db:
                self._db.execute("BEGIN IMMEDIATE")
                return work()

        return self._attempt(transaction)

    def _attempt(self, work: Callable[[], Value]) -> Value:
        """Wait for other processes in short turns, since Ctrl-C cannot interrupt SQLite's wait."""
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while True:
            try:
                with _TURN:
                    return work()
            except sqlite3.ProgrammingError:
                raise
            except sqlite3.DatabaseError as error:
                code = getattr(error, "sqlite_errorcode", 0) & 0xFF
                if code != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                    raise StoreError(self._explain(code, error)) from error

    def _explain(self, code: int, error: Exception) -> str:
        if code in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR):
            return (
                f"The store {self.path} cannot be written ({error}). If the disk or your quota is "
                "full, make room and run the same command again: the saved work is kept."
            )
        if code == sqlite3.SQLITE_BUSY:
            return f"The store {self.path} is locked by another program. Close it and run again."
        if code in (sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_READONLY, sqlite3.SQLITE_PERM):
            return (
                f"The store {self.path} cannot be written ({error}). Name a file in a folder "
                "that you can write to, with --store."
            )
        return self._damaged(error)

    def _damaged(self, error: Exception) -> str:
        return f"The store {self.path} is damaged ({error}). Name another file with --store."


def check_store(path: Path) -> None:
    """Refuse what is neither a store of this format nor a place for a new one.

    This reads the header itself, because SQLite may repair or checkpoint a file that it opens.
    """
    try:
        if not path.exists():
            if not path.parent.is_dir():
                raise StoreError(f"The store {path} cannot be made: its folder does not exist.")
            return
        if not path.is_file():
            raise StoreError(f"The store {path} is not a file. Name one, such as study.sqlite.")
        with _TURN, path.open("rb") as file:
            header = file.read(100)
    except OSError as error:
        raise StoreError(f"The store {path} cannot be read: {error.strerror}.") from error
    if not header:  # a run that was killed before its first write leaves this
        return
    version = int.from_bytes(header[60:64])
    if not header.startswith(b"SQLite format 3\0") or header[68:72] != _APPLICATION or not version:
        raise StoreError(
            f"{path} is not a rateyield store, and was left untouched. "
            "Name another file with --store."
        )
    if version > FORMAT_VERSION:
        raise StoreError(
            f"The store {path} has format {version}, but rateyield {__version__} knows only "
            f"format {FORMAT_VERSION}, and left it untouched. Upgrade rateyield, or name another "
            "file with --store."
        )


def _key(task: Task) -> bytes:
    """Tasks from outside the package may share a name, and their own code may change."""
    module = type(task).__module__
    name = f"{task.key()} {type(task).__qualname__} {module_code(module) or module}"
    return hashlib.sha256(name.encode()).digest()[:16]


def _text(value: Json) -> str:
    return json.dumps(value, separators=(",", ":"), default=plain)


@cache
def _provenance() -> str:
    machine = {"platform": platform.platform(), "cores": os.cpu_count()}
    return _text(versions("numpy", "numba", "scipy") | machine)
