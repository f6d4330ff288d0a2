"""Real processes that are killed, interrupted, short of disk, or share a store."""

import csv
import signal
import sys
from contextlib import closing
from pathlib import Path

import pytest

from studies.support import STUDY_TASKS, command, hold_after_first_save, pieces, query, run, start

pytestmark = pytest.mark.filterwarnings("ignore::rateyield.ResultWarning")
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs signals and resource limits")


def assert_resumes(study, simulated):
    """The study has no seed, so this also needs the one in the store."""
    saved = pieces("study.sqlite")
    assert 0 < saved < STUDY_TASKS
    [(seed,)] = query("study.sqlite", "SELECT value FROM settings")
    run(study, output="resumed.csv")
    assert len(simulated) == STUDY_TASKS - saved
    run(study, output="unbroken.csv", store=False, seed=seed)
    assert Path("resumed.csv").read_bytes() == Path("unbroken.csv").read_bytes()


def file_size_limit(size):
    import resource

    return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


@posix
@pytest.mark.parametrize(("name", "status"), [("SIGKILL", -9), ("SIGINT", 130)])
def test_a_stopped_run_goes_on_to_the_same_table(study, simulated, name, status):
    Path("out.csv").write_text("earlier results")
    with start(study, "--workers", 1, "--output", "out.csv") as process:
        store = study.with_suffix(".sqlite")
        with closing(hold_after_first_save(store, lambda: process.poll() is None)):
            process.send_signal(getattr(signal, name))
            _, err = process.communicate()
    assert process.returncode == status
    assert "Traceback" not in err
    assert Path("out.csv").read_text() == "earlier results"
    assert_resumes(study, simulated)


@posix
def test_a_full_disk_is_reported_and_the_run_goes_on_later(study, simulated):
    status, _, err = command(study, "--workers", 1, preexec_fn=file_size_limit(130_000))
    assert status == 2
    assert "make room" in err
    assert "Traceback" not in err
    assert_resumes(study, simulated)


@posix
def test_a_full_disk_keeps_the_earlier_output(study):
    run(study, output="out.csv")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    status, _, err = command(study, "--output", "out.csv", preexec_fn=file_size_limit(1000))
    assert status == 2
    assert "out.csv cannot be written" in err
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_two_processes_make_and_share_one_store(study):
    processes = [start(study, "--workers", 1, "--output", f"{name}.csv") for name in "ab"]
    errors = [process.communicate()[1] for process in processes]
    assert [process.returncode for process in processes] == [0, 0], errors
    assert pieces("study.sqlite") == STUDY_TASKS
    with open("a.csv") as file:
        seed = int(next(csv.DictReader(file))["seed"])
    run(study, store=False, seed=seed, output="alone.csv")
    assert len({Path(f"{name}.csv").read_bytes() for name in ("a", "b", "alone")}) == 1
