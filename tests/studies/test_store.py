import errno
import importlib
import json
import math
import os
import sqlite3
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import rateyield
from rateyield import fingerprint
from rateyield.execution import database
from rateyield.execution.store import SqliteStore, StoreError
from rateyield.execution.tasks import Piece
from rateyield.fingerprint import module_code
from studies.support import Echo, pieces, query

PATH = Path("store.sqlite")


def fill(path=PATH):
    with closing(SqliteStore(path)) as store:
        store.save([(Echo(1), {"answer": 42})])


def look_up(task):
    with closing(SqliteStore(PATH)) as store:
        return store.longest(task)


@pytest.mark.parametrize("path", [None, PATH])
def test_the_longest_piece_that_fits_is_found(path):
    with closing(SqliteStore(path)) as store:
        store.save([(Echo("a", size), {"size": size}) for size in (10, 20, 40)])
        assert store.longest(Echo("a", 39)) == Piece(20, {"size": 20})
        assert store.longest(Echo("a", 40)) == Piece(40, {"size": 40})
        assert store.longest(Echo("a", 9)) is None
        assert store.longest(Echo("b", 40)) is None


def test_a_store_in_memory_starts_empty_and_makes_no_file():
    fill(None)
    with closing(SqliteStore(None)) as store:
        assert store.longest(Echo(1)) is None
    assert not list(Path().iterdir())


def test_results_come_back_exactly():
    result = {"x": 0.1 + 0.2, "big": 2**70, "inf": math.inf, "text": "Γ'; --", "none": None}
    with closing(SqliteStore(PATH)) as store:
        store.save([(Echo(1), result | {"counts": np.arange(2)})])
    assert look_up(Echo(1)).result == result | {"counts": [0, 1]}


def test_results_of_other_code_stay_readable_but_are_not_used(monkeypatch):
    fill()
    code = fingerprint.simulation_code()
    with monkeypatch.context() as patch:
        patch.setattr(fingerprint, "simulation_code", lambda: "other")
        with closing(SqliteStore(PATH)) as store:
            assert store.changed_code() == ["simulation"]
            assert store.longest(Echo(1)) is None
            store.save([(Echo(1), {"answer": 43})])
    assert look_up(Echo(1)).result == {"answer": 42}
    assert query(PATH, "SELECT code, task, result FROM pieces ORDER BY run") == [
        (code, '{"value":1}', '{"answer":42}'),
        ("other", '{"value":1}', '{"answer":43}'),
    ]
    provenance = json.loads(query(PATH, "SELECT provenance FROM runs")[0][0])
    assert (provenance["rateyield"], provenance["numpy"]) == (rateyield.__version__, np.__version__)


def test_editing_a_task_from_outside_the_package_sets_its_results_aside(tmp_path, monkeypatch):
    source = tmp_path / "own_task.py"
    source.write_text("from studies.support import Echo\nclass Own(Echo): ...\n")
    monkeypatch.syspath_prepend(tmp_path)
    task = importlib.import_module("own_task").Own(1)
    with closing(SqliteStore(PATH)) as store:
        store.save([(task, {})])
    assert look_up(task) is not None
    assert look_up(Echo(1)) is None
    source.write_text(source.read_text() + "RATE = 2\n")
    module_code.cache_clear()
    assert look_up(task) is None


def foreign_database():
    query(PATH, "PRAGMA journal_mode = WAL")
    query(PATH, "CREATE TABLE pieces (name)")


def newer_store():
    fill()
    query(PATH, "PRAGMA user_version = 3")


def truncated_store():
    fill()
    PATH.write_bytes(PATH.read_bytes()[:5000])


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: PATH.write_text("gamma,delta\n1,2\n"), "not a rateyield store"),
        (lambda: PATH.write_text("\n"), "not a rateyield store"),
        (foreign_database, "not a rateyield store"),
        (newer_store, "has format 3"),
        (truncated_store, "damaged"),
    ],
)
def test_other_files_are_refused_and_left_untouched(make, message):
    make()
    before = {path: path.read_bytes() for path in Path().iterdir()}
    with pytest.raises(StoreError, match=message):
        fill()
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


@pytest.mark.parametrize(("path", "message"), [(".", "not a file"), ("no/a.db", "does not exist")])
def test_a_place_that_cannot_hold_a_store_is_refused(path, message):
    with pytest.raises(StoreError, match=message):
        SqliteStore(Path(path))


def test_an_empty_file_becomes_a_store():
    PATH.touch()
    fill()
    assert pieces(PATH) == 1


def test_the_first_seed_stays():
    with closing(SqliteStore(PATH)) as one, closing(SqliteStore(PATH)) as two:
        assert (one.seed(0), two.seed(5)) == (0, 0)


def test_a_lock_that_is_never_released_is_reported_and_loses_nothing(monkeypatch):
    fill()
    monkeypatch.setattr(database, "_PATIENCE_SECONDS", 0)
    with closing(SqliteStore(PATH)) as store:
        with closing(sqlite3.connect(PATH)) as reader:
            reader.execute("BEGIN")
            reader.execute("SELECT * FROM pieces").fetchall()
            with pytest.raises(StoreError, match="locked"):
                store.save([(Echo(2), {})])
        store.save([(Echo(3), {})])
    assert query(PATH, "SELECT count(*) FROM pieces JOIN runs ON run = runs.id") == [(2,)]


def test_a_wait_for_a_lock_is_announced_once(monkeypatch, capsys):
    fill()
    monkeypatch.setattr(database, "_QUIET_SECONDS", 0)
    with closing(SqliteStore(PATH)) as store, closing(sqlite3.connect(PATH)) as other:
        other.execute("BEGIN IMMEDIATE")
        clock, times = database.time.monotonic, iter([0, 1, 2, 3])

        def released_at_last():
            if (now := next(times, None)) == 3:
                other.rollback()
            return clock() if now is None else now

        monkeypatch.setattr(database, "time", SimpleNamespace(monotonic=released_at_last))
        store.save([(Echo(2), {})])
    waiting = "Waiting up to 120 seconds for another program to unlock the store store.sqlite.\n"
    assert capsys.readouterr().err == waiting
    assert pieces(PATH) == 2


# These are what SQLite makes of each refusal to lock.
@pytest.mark.parametrize(
    ("refusal", "code"),
    [(errno.ENOLCK, sqlite3.SQLITE_BUSY), (errno.ENOSYS, sqlite3.SQLITE_IOERR_LOCK)],
)
def test_a_file_system_without_locks_is_named_at_once(monkeypatch, refusal, code):
    def raising(error):
        def fail(*arguments, **options):
            raise error

        return fail

    failure = sqlite3.OperationalError("no luck")
    failure.sqlite_errorcode = code
    fcntl = pytest.importorskip("fcntl")
    monkeypatch.setattr(fcntl, "lockf", raising(OSError(refusal, os.strerror(refusal))))
    monkeypatch.setattr(sqlite3, "connect", raising(failure))
    with pytest.raises(StoreError, match=r"file system without locks.*local disk"):
        fill()
    assert not list(Path().iterdir())
