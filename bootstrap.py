"""Runs nox sessions with nothing but Python: `python bootstrap.py validate`.

Everything is installed into .nox/shared. Arguments after `--` go to the sessions.
"""

import os
import signal
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".nox" / "shared"  # not .venv, which tox and editors write to
SCRIPTS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
PYTHON = str(SCRIPTS / "python")


def has(module: str) -> bool:
    try:
        return (
            subprocess.run([PYTHON, "-c", f"import {module}"], capture_output=True).returncode == 0
        )
    except OSError:
        return False


def main() -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"rateyield needs Python 3.11 or later, but this is {sys.version.split()[0]}.")
    if not has("pip"):
        try:
            venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
        except (OSError, subprocess.CalledProcessError) as error:
            sys.exit(
                f"Cannot make {ENVIRONMENT}: {error}\nOn Debian or Ubuntu, install python3-venv."
            )
    if not has("nox") and (
        status := subprocess.call([PYTHON, "-m", "pip", "install", "-q", "nox"])
    ):
        return status
    sessions = ["--sessions", *sys.argv[1:]] if sys.argv[1:] else ["--list"]
    path = f"{SCRIPTS}{os.pathsep}{os.environ.get('PATH', '')}"
    command = [PYTHON, "-m", "nox", "--no-venv", *sessions]
    with subprocess.Popen(command, cwd=ROOT, env={**os.environ, "PATH": path}) as nox:
        # Ctrl-C reaches nox too, which must be left to wait for an interrupted run's report.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        return nox.wait()


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
