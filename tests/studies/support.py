"""What the tests of sweeps share. Dask workers import this too, for its tasks."""

import os
import sqlite3
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from rateyield.execution.tasks import Task
from rateyield.studies.sweep import sweep

COMMAND = [sys.executable, "-c", "from rateyield.cli import main; main()", "sweep"]

# Many bundles of tasks, which take a fraction of a second in all.
STUDY = """
measure = "stationary"
populations = 8
burn_in = 1000
steps = 1000

[model]
influx = 4

[grid]
group_max = [4, "well-mixed"]
delta = { from = 0.2, to = 1, points = 20 }
"""
STUDY_TASKS = 2 * 20 * 8


@dataclass(frozen=True)
class Echo(Task):
    value: object
    length: int = 0
    seconds = 1.0

    @property
    def size(self):
        return self.length

    def describe(self):
        return {"value": self.value}

    def run(self, stop, earlier):
        if self.value == "fail":
            raise ZeroDivisionError("as asked")
        return {"value": self.value}


@dataclass(frozen=True)
class Hold(Task):
    """Says that it runs, and then waits for the file `go` or for its stop flag."""

    folder: str
    number: int = 0
    seconds = 1.0

    def run(self, stop, earlier):
        Path(self.folder, f"running-{self.number}").touch()
        wait_for(lambda: stop[0] or Path(self.folder, "go").exists())
        if stop[0]:
            Path(self.folder, "stopped").touch()
        return {}


def job(*tasks):
    return (yield list(tasks))


def run(file, **arguments):
    return sweep(file, **{"workers": 1, "progress": False} | arguments)


def plan(file, **arguments):
    return sweep(file, dry_run=True, store=False, progress=False, **arguments)


def start(*arguments, **options) -> subprocess.Popen:
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8"}
    environment = os.environ | {"PYTHONIOENCODING": "utf-8"}
    return subprocess.Popen([*COMMAND, *map(str, arguments)], env=environment, **pipes, **options)


def command(*arguments, **options) -> tuple[int, str, str]:
    with start(*arguments, **options) as process:
        out, err = process.communicate()
    return process.returncode, out, err


def wait_for(condition: Callable[[], object]):
    """The deadline only keeps a broken test from hanging."""
    deadline = time.monotonic() + 300
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.005)
    return value


def query(store, statement):
    with closing(sqlite3.connect(store, timeout=60)) as db, db:
        return db.execute(statement).fetchall()


def pieces(store) -> int:
    return query(store, "SELECT count(*) FROM pieces")[0][0]


def hold_after_first_save(store: Path, running: Callable[[], bool]) -> sqlite3.Connection:
    """A reader whose lock stalls the sweep in its next write, until the reader is closed."""

    def locked():
        assert running()
        if not store.exists():
            return None
        db = sqlite3.connect(store, timeout=0)
        try:
            db.execute("BEGIN")
            if db.execute("SELECT count(*) FROM pieces").fetchall()[0][0]:
                return db
        except sqlite3.OperationalError:
            pass
        db.close()
        return None

    return wait_for(locked)
