"""What only a real process can show."""

import os
import signal
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

COMMAND = str(Path(sysconfig.get_path("scripts"), "rateyield"))
PATIENCE = 120  # only so that a broken command cannot hang the tests

posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and pipes")


def run(*command, **environment):
    return subprocess.run(
        command, env=os.environ | environment, capture_output=True, text=True, timeout=PATIENCE
    )


def interrupted(*command, **environment):
    """Press Ctrl-C at the first line on standard error."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, env=os.environ | environment, **pipes) as process:
        try:
            first = process.stderr.readline()
            process.send_signal(signal.SIGINT)
            out, err = process.communicate(timeout=PATIENCE)
        finally:
            process.kill()
    return process.returncode, out, first + err


@posix
@pytest.mark.parametrize("compiling", [False, True])
def test_ctrl_c_ends_an_endless_run(compiling, tmp_path):
    cache = {"NUMBA_CACHE_DIR": str(tmp_path)} if compiling else {}
    status, out, err = interrupted(COMMAND, "stationary", "--steps=1e12", "--workers=1", **cache)
    assert (status, out) == (130, "")
    assert err.startswith("stationary: ")
    assert err.endswith("Interrupted.\n")
    assert "Traceback" not in err


@posix
@pytest.mark.parametrize("afterwards", ["raise", "time.sleep(1000)"])
def test_ctrl_c_lets_a_command_tidy_up_but_not_carry_on(afterwards):
    script = f"""
import sys, time
from rateyield.cli.exit_status import run

def command():
    try:
        print("ready", file=sys.stderr, flush=True)
        time.sleep(1000)
    except KeyboardInterrupt:
        print("tidied")
        {afterwards}

run(command)
"""
    outcome = interrupted(sys.executable, "-c", script, PYTHONUNBUFFERED="")
    assert outcome == (130, "tidied\n", "ready\nInterrupted.\n")


@pytest.mark.parametrize("argument", ["--help", "theory"])
def test_quick_commands_load_no_slow_library_and_suit_any_terminal(argument):
    done = run(COMMAND, argument, PYTHONPROFILEIMPORTTIME="1", PYTHONIOENCODING="ascii")
    assert done.returncode == 0
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"numba", "scipy", "matplotlib", "statsmodels", "distributed"}


@posix
def test_a_closed_pipe_is_not_a_failed_gate():
    reading, writing = os.pipe()
    os.close(reading)
    with open(writing, "wb") as pipe:
        done = subprocess.run([COMMAND, "theory"], stdout=pipe, stderr=subprocess.PIPE)
    assert (done.returncode, done.stderr) == (141, b"")


def test_the_shell_completes_a_choice():
    words = {"COMP_WORDS": "rateyield fixation --method sp", "COMP_CWORD": "3"}
    assert run(COMMAND, _RATEYIELD_COMPLETE="complete_bash", **words).stdout == "splitting\n"
