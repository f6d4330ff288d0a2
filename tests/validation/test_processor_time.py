import time
from contextlib import closing
from dataclasses import dataclass

import pytest

from rateyield.execution.runner import Runner
from rateyield.execution.store import SqliteStore
from rateyield.execution.tasks import Task
from rateyield.execution.threads import Threads
from rateyield_validation.harness.processor_time import Meter
from rateyield_validation.report.wording import cost
from validation.validating import claims_file, results_in, validate

BUSY = 0.2


@dataclass(frozen=True)
class Busy(Task):
    seed: int
    seconds = 0.1

    def run(self, stop, earlier):
        end = time.thread_time() + BUSY
        while time.thread_time() < end:
            pass
        return {}


def job(seed):
    yield [Busy(seed)]


def provenance(path, seed):
    with (
        closing(SqliteStore(path)) as store,
        closing(Threads(1)) as threads,
        closing(Meter(threads, store, seed)) as meter,
    ):
        Runner(meter, store).run([job(seed)])
    return meter.provenance() | {"seconds": 1, "workers": 1}


def test_reused_work_is_counted_once_and_only_under_its_seed(tmp_path):
    first, second, third, other = (provenance(tmp_path / "s.sqlite", s) for s in (1, 1, 1, 2))
    assert first["processor_seconds"] >= BUSY
    assert first["reused_seconds"] == other["reused_seconds"] == 0
    assert second["reused_seconds"] == pytest.approx(first["processor_seconds"], abs=0.1)
    assert third["processor_seconds"] >= third["reused_seconds"] == second["reused_seconds"]
    assert "nothing reused" in cost(first)
    assert "earlier runs" in cost(second)
    assert not first["processor_bound"]


def test_work_in_other_processes_counts_as_a_bound(tmp_path):
    path = claims_file(
        tmp_path,
        """
        import time

        def slow(random):
            time.sleep(1)
            return 1

        CLAIM = claim("slow", lambda lab: Evidence(
            checks=[identity("one", lab.replicates(slow, 1)[0], 1, 1e-9)]))
        """,
    )
    assert validate(path, "--workers", 1, "--output", tmp_path).exit_code == 0
    made = results_in(tmp_path)["provenance"]
    assert made["processor_seconds"] >= 1
    assert "at most" in cost(made)
