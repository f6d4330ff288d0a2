"""A store's SQLite file: opening it, taking turns with other processes, and what can go wrong."""

import contextlib
import sqlite3
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, TypeVar

from rateyield.console import tell
from rateyield.inputs import InputError
from rateyield.version import __version__

FORMAT_VERSION = 2
_APPLICATION = b"RYLD"
_QUIET_SECONDS, _PATIENCE_SECONDS = 2.0, 120.0
# A format only adds to the one before, so the same statements make a store and upgrade one.
_SCHEMA = (
    f"PRAGMA application_id = {int.from_bytes(_APPLICATION)}",
    f"PRAGMA user_version = {FORMAT_VERSION}",
    "CREATE TABLE IF NOT EXISTS settings (name TEXT PRIMARY KEY, value NOT NULL)",
    """CREATE TABLE IF NOT EXISTS runs (
        id INTEGER PRIMARY KEY, started TEXT NOT NULL, code TEXT NOT NULL,
        provenance TEXT NOT NULL)""",
    """CREATE TABLE IF NOT EXISTS pieces (
        code TEXT NOT NULL, key BLOB NOT NULL, size INTEGER NOT NULL,
        run INTEGER NOT NULL REFERENCES runs, task TEXT NOT NULL, result TEXT NOT NULL,
        UNIQUE (code, key, size))""",
    """CREATE TABLE IF NOT EXISTS points (
        run INTEGER NOT NULL REFERENCES runs, position INTEGER NOT NULL, key BLOB NOT NULL,
        version TEXT NOT NULL, code TEXT NOT NULL, label TEXT NOT NULL, parameters TEXT NOT NULL,
        result TEXT NOT NULL, UNIQUE (key, label, version))""",
)

Value = TypeVar("Value")

# Closing a file drops all of a process's locks on it, so no thread may read a store's header
# while another is in a transaction.
_TURN = threading.RLock()


class StoreError(InputError):
    """The store cannot be used. What it held is still in it."""


class Database:
    """A path of None gives an empty one in memory. An older format is upgraded by the first write.

    The file keeps SQLite's rollback journal: a write-ahead log is not safe on the network file
    systems of clusters, and leaves the results in more than one file.
    """

    def __init__(self, path: Path | None) -> None:
        self.path = None if path is None else Path(path)
        if self.path is not None:
            check_store(self.path)
        self._db = self._attempt(self._connect)
        try:
            [(self.format,)] = self.read("PRAGMA user_version")
        except BaseException:
            self._db.close()
            raise

    def read(self, query: str, values: Sequence[object] = ()) -> Iterator[Any]:
        cursor = self._attempt(lambda: self._db.execute(query, values))
        while rows := self._attempt(lambda: cursor.fetchmany(1000)):
            yield from rows

    def write(self, work: Callable[[sqlite3.Connection], Value]) -> Value:
        def transaction() -> Value:
            with self._db:
                self._db.execute("BEGIN IMMEDIATE")
                if self._db.execute("PRAGMA user_version").fetchone()[0] < FORMAT_VERSION:
                    for statement in _SCHEMA:
                        self._db.execute(statement)
                return work(self._db)

        value, self.format = self._attempt(transaction), FORMAT_VERSION
        return value

    @contextlib.contextmanager
    def decoding(self) -> Iterator[None]:
        """Around the use of stored JSON."""
        try:
            yield
        except StoreError:
            raise
        except (ValueError, LookupError, TypeError, ArithmeticError) as error:
            raise StoreError(self._explain(0, error)) from error

    def close(self) -> None:
        with _TURN:
            self._db.close()

    def _connect(self) -> sqlite3.Connection:
        # An absolute path, so that a file may be called ":memory:".
        name = ":memory:" if self.path is None else self.path.absolute()
        return sqlite3.connect(name, timeout=0.25, isolation_level=None, check_same_thread=False)

    def _attempt(self, work: Callable[[], Value]) -> Value:
        """Wait for other processes in short turns, since Ctrl-C cannot interrupt SQLite's wait."""
        start, told = time.monotonic(), False
        while True:
            try:
                with _TURN:
                    return work()
            except sqlite3.ProgrammingError:
                raise
            except sqlite3.DatabaseError as error:
                code = getattr(error, "sqlite_errorcode", 0) & 0xFF
                waited = time.monotonic() - start
                if code in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_IOERR) and self.path and not told:
                    _check_locks(self.path)
                if code != sqlite3.SQLITE_BUSY or waited > _PATIENCE_SECONDS:
                    raise StoreError(self._explain(code, error)) from error
            if waited >= _QUIET_SECONDS and not told:
                told = True
                tell(
                    f"Waiting up to {_PATIENCE_SECONDS:g} seconds for another program to "
                    f"unlock the store {self.path}."
                )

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
        return f"The store {self.path} is damaged ({error}). Name another file with --store."


def _check_locks(path: Path) -> None:
    """SQLite takes a file system without locks for a locked file, or for a failing disk."""
    if sys.platform != "win32":
        import fcntl

        folder = path.resolve().parent
        with contextlib.suppress(OSError), tempfile.NamedTemporaryFile(dir=folder) as file:
            try:
                fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except OSError as error:
                raise StoreError(
                    f"The store {path} is on a file system without locks ({error.strerror}), "
                    "where it would not be safe. Name a file on a local disk with --store."
                ) from error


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
            f"formats up to {FORMAT_VERSION}, and left it untouched. Upgrade rateyield, or name "
            "another file with --store."
        )
