from contextlib import closing
from types import SimpleNamespace

import pytest

from rateyield.execution import progress
from rateyield.execution.runner import Runner
from rateyield.execution.store import SqliteStore
from rateyield.execution.threads import Threads
from studies.support import Echo, job


class AtOnce:
    """Every reply is there before the runner looks."""

    slots = 1

    def submit(self, bundle, reply):
        try:
            reply([task.run(None, earlier) for task, earlier in bundle])
        except ZeroDivisionError as error:
            reply(error)


class Bar(list):
    def update(self, done, total):
        self.append((done, total))


def test_results_keep_the_order_of_jobs_and_tasks():
    with closing(Threads(3)) as threads:
        results = Runner(threads).run([job(*map(Echo, range(count))) for count in range(9)])
    assert results == [[{"value": value} for value in range(count)] for count in range(9)]


def test_finished_work_is_saved_before_a_failure_is_raised():
    with closing(SqliteStore(None)) as store:
        with pytest.raises(ZeroDivisionError):
            Runner(AtOnce(), store).run([job(Echo("fail"), Echo(1))])
        assert store.longest(Echo(1)).result == {"value": 1}


def test_jobs_start_only_as_they_are_needed():
    jobs = (job(Echo(number)) for number in range(1000))
    next(Runner(AtOnce()).stream(jobs, 1000))
    assert len(list(jobs)) == 998


def test_progress_after_a_restart_counts_only_the_work_left():
    with closing(SqliteStore(None)) as store:
        store.save([(Echo(number), {}) for number in range(90)])
        Runner(AtOnce(), store, bar := Bar()).run([job(Echo(number)) for number in range(100)])
    assert {total for done, total in bar if done} == {10}
    assert bar[-1] == (10, 10)


def test_progress_foresees_costly_jobs():
    sizes = [1, 1, 1, 1, 20]
    jobs = (job(*map(Echo, range(size))) for size in sizes)
    list(Runner(AtOnce(), progress=(bar := Bar())).stream(jobs, len(sizes), sizes))
    assert bar[0] == (2, 24)


def test_the_time_left_does_not_count_compiling(monkeypatch, capsys):
    clock = iter([0, 31, 50])
    monkeypatch.setattr(progress, "time", SimpleNamespace(monotonic=lambda: next(clock)))
    bar = progress.Progress("sweep")
    bar.update(1, 50)
    bar.update(10, 50)
    assert capsys.readouterr().err == "sweep: 2%, 49 s left\nsweep: 20%, 80 s left\n"


def test_the_share_does_not_fall_when_more_work_turns_up(monkeypatch, capsys):
    clock = iter([0, 30, 60])
    monkeypatch.setattr(progress, "time", SimpleNamespace(monotonic=lambda: next(clock)))
    bar = progress.Progress("sweep")
    bar.update(30, 60)
    bar.update(60, 240)
    assert capsys.readouterr().err == "sweep: 50%, 30 s left\nsweep: 50%, 3.0 min left\n"
