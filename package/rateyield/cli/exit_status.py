"""How a command ends. Status 1 is kept for a failed gate, and bad input gets no traceback."""

import io
import os
import sys
import traceback
import warnings
from collections.abc import Callable
from contextlib import redirect_stderr
from typing import NoReturn

from rateyield.cli import interruption, spelling
from rateyield.console import drop_unwritten, forgiving, tell
from rateyield.inputs import InputError

BAD_INPUT = 2
CRASHED = 70
CLOSED_PIPE = 141


def run(app: Callable[[], object]) -> NoReturn:
    """Run a typer application as the whole of this process."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=spelling.ERRORS)
    # Python has None for a stream that was closed before it started.
    sys.stdout = sys.stdout or open(os.devnull, "w", encoding="utf-8")  # noqa: SIM115
    warnings.formatwarning = _plain_warning
    with redirect_stderr(forgiving(sys.stderr)), interruption.ending_the_process() as signalled:
        try:
            try:
                app()
            finally:
                _flush_output()
        except InputError as error:
            _fail(str(error))
        except SystemExit as stop:
            # typer and rich answer a closed pipe with 1.
            sys.exit(CLOSED_PIPE if isinstance(stop.__context__, BrokenPipeError) else stop.code)
        except BrokenPipeError:
            sys.exit(CLOSED_PIPE)
        except OSError as error:
            where = f"{error.filename}: " if error.filename else ""
            _fail(f"{where}{error.strerror or error}.")
        except Exception:
            if not signalled:  # a library may turn the interruption into an error of its own
                traceback.print_exc()
            sys.exit(CRASHED)
    sys.exit(0)


def _flush_output() -> None:
    try:
        sys.stdout.flush()
    except OSError as error:
        drop_unwritten(sys.stdout)
        error.filename = "standard output"
        raise


def _plain_warning(message: Warning | str, *where: object, **more: object) -> str:
    return f"Warning: {message}\n"


def _fail(message: str) -> NoReturn:
    tell(f"Error: {message}")
    sys.exit(BAD_INPUT)
