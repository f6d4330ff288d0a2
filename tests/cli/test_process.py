"""What only a real process can show."""

import os
import signal
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

from rateyield.cli import spelling

COMMAND = str(Path(sysconfig.get_path("scripts"), "rateyield"))
PATIENCE = 120  # only so that a broken command cannot hang the tests

posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and pipes")
FULL = "/dev/full"
has_full_disk = pytest.mark.skipif(not os.path.exists(FULL), reason=f"needs {FULL}")


def run(*command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, **environment):
    environment = os.environ | {"PYTHONUNBUFFERED": ""} | environment
    streams = {"stdout": stdout, "stderr": stderr, "text": True, "errors": "replace"}
    return subprocess.run(command, env=environment, timeout=PATIENCE, **streams)


def interrupted(*command, by=signal.SIGINT, **environment):
    """Send the signal at the first line on standard error."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, env=os.environ | environment, **pipes) as process:
        try:
            first = process.stderr.readline()
            process.send_signal(by)
            out, err = process.communicate(timeout=PATIENCE)
        finally:
            process.kill()
    return process.returncode, out, first + err


@posix
@pytest.mark.parametrize(("compiling", "by"), [(False, signal.SIGTERM), (True, signal.SIGINT)])
def test_a_signal_ends_an_endless_run(compiling, by, tmp_path):
    cache = {"NUMBA_CACHE_DIR": str(tmp_path)} if compiling else {}
    status, out, err = interrupted(
        COMMAND, "stationary", "--steps=1e12", "--workers=1", by=by, **cache
    )
    assert (status, out) == (128 + by, "")
    assert err.startswith("stationary: ")
    assert err.endswith("Interrupted.\n")
    assert "Traceback" not in err


def test_python_does_not_end_under_a_worker_that_is_about_to_stop():
    script = """
import threading, time
from rateyield.execution.threads import Threads

class Slow:
    def run(self, stop, earlier):
        started.set()
        time.sleep(0.3)
        print("ended", flush=True)

started, threads = threading.Event(), Threads(1)
threads.submit([(Slow(), None)], lambda _: None)
started.wait()
threads.close()
raise SystemExit(2)
"""
    done = run(sys.executable, "-c", script)
    assert (done.returncode, done.stdout) == (2, "ended\n")


@posix
@pytest.mark.parametrize("afterwards", ["raise", "time.sleep(1000)"])
def test_ctrl_c_lets_a_command_tidy_up_but_not_carry_on(afterwards):
    script = f"""
import sys, time
from rateyield.cli.exit_status import run

def command():
    try:
        sys.stderr.write("ready\\n")
        while True:
            time.sleep(0.01)
    except KeyboardInterrupt:
        print("tidied")
        {afterwards}

run(command)
"""
    outcome = interrupted(sys.executable, "-c", script, PYTHONUNBUFFERED="")
    assert outcome == (130, "tidied\n", "ready\nInterrupted.\n")


@posix
def test_a_signal_that_does_not_wake_the_main_thread_still_ends_the_run():
    script = """
import signal, threading, time
from rateyield.cli.exit_status import run

def command():
    threading.Timer(0.2, signal.raise_signal, [signal.SIGTERM]).start()
    time.sleep(1000)

run(command)
"""
    assert run(sys.executable, "-c", script).returncode == 143


@posix
def test_sigterm_to_a_users_forked_worker_ends_only_that():
    script = """
import os, signal, time
from rateyield.cli.exit_status import run

def command():
    if not os.fork():
        signal.raise_signal(signal.SIGTERM)
    print(os.waitstatus_to_exitcode(os.wait()[1]))
    time.sleep(1)

run(command)
"""
    done = run(sys.executable, "-c", script)
    assert (done.returncode, done.stdout) == (0, "-15\n")


@pytest.mark.parametrize("argument", ["--help", "theory"])
def test_quick_commands_load_no_slow_library_and_suit_any_terminal(argument):
    done = run(COMMAND, argument, PYTHONPROFILEIMPORTTIME="1", PYTHONIOENCODING="ascii")
    assert done.returncode == 0
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"numba", "scipy", "matplotlib", "statsmodels", "distributed"}


@posix
@pytest.mark.parametrize("command", ["simulation", "validation"])
def test_ctrl_c_while_the_libraries_load_is_quiet(command):
    script = f"""
import signal, sys, rateyield_launcher
sys.addaudithook(lambda _, what: what[:1] == ("numpy",) and signal.raise_signal(signal.SIGINT))
rateyield_launcher.{command}()
"""
    done = run(sys.executable, "-c", script)
    assert (done.returncode, done.stderr) == (130, "")


@posix
@pytest.mark.parametrize("arguments", [["theory", "--json"], ["--version"], ["--help"]])
@pytest.mark.parametrize("full", [False, pytest.param(True, marks=has_full_disk)])
def test_output_that_cannot_be_written_is_not_a_failed_gate(arguments, full):
    reading, writing = os.pipe()
    os.close(reading)
    with open(writing, "wb") as pipe, open(FULL if full else os.devnull, "wb") as disk:
        done = run(COMMAND, *arguments, stdout=disk if full else pipe)
    complaint = "Error: standard output: No space left on device.\n"
    assert (done.returncode, done.stderr) == ((2, complaint) if full else (141, ""))


@posix
@pytest.mark.parametrize("state", ["hung up", "closed", pytest.param("full", marks=has_full_disk)])
def test_progress_does_without_standard_error(state):
    script = f"""
import os, pty, sys
from rateyield.execution import progress
progress._QUIET_SECONDS = progress._LOG_SECONDS = 0
terminal, line = pty.openpty()
os.dup2(os.open({FULL!r}, os.O_WRONLY) if {state == "full"} else line, 2)
if {state == "closed"}:
    sys.stderr = None
(bar := progress.Progress("sweep")).update(1, 3)
os.close(terminal)
bar.update(2, 3), bar.close()
print("finished")
"""
    done = run(sys.executable, "-c", script)
    assert (done.returncode, done.stdout) == (0, "finished\n")


@has_full_disk
def test_bad_input_keeps_its_status_without_standard_error():
    with open(FULL, "wb") as disk:
        for flag in ("--gamma=-1", "--unknown"):
            assert run(COMMAND, "theory", flag, stderr=disk).returncode == 2


def test_a_crash_is_not_a_failed_gate():
    done = run(sys.executable, "-c", "from rateyield.cli import run; run(lambda: 1 / 0)")
    assert done.returncode == 70
    assert "ZeroDivisionError" in done.stderr


def test_symbols_are_spelt_where_the_terminal_lacks_them():
    assert "Gamma = 1.5, Delta = 0.5" in run(COMMAND, "theory", PYTHONIOENCODING="cp1252").stdout
    text = "λ ≤ 2×10⁻¹² n̂ Pₘₐₓ ± 細"
    assert text.encode("ascii", spelling.ERRORS) == rb"lambda <= 2x10^-12 n-hat Pmax +/- \u7d30"


def test_the_shell_completes_a_choice():
    words = {"COMP_WORDS": "rateyield fixation --method sp", "COMP_CWORD": "3"}
    assert run(COMMAND, _RATEYIELD_COMPLETE="complete_bash", **words).stdout == "splitting\n"
