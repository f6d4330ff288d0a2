"""How a command ends: 2 for bad input, 130 for Ctrl-C, and neither with a traceback."""

import contextlib
import io
import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable
from types import FrameType
from typing import NoReturn

from rateyield.inputs import InputError

BAD_INPUT = 2
INTERRUPTED = 130
CLOSED_PIPE = 141

_SECONDS_TO_TIDY_UP = 0.6
_SHOW_CURSOR = "\x1b[?25h"


def run(app: Callable[[], object]) -> NoReturn:
    """Run a typer application as the whole of this process."""
    for stream in (sys.stdout, sys.stderr):
        # Not every terminal's encoding has Greek letters.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    warnings.formatwarning = _plain_warning
    interrupted = threading.Event()

    def interrupt(number: int, frame: FrameType | None) -> None:
        if not interrupted.is_set():
            interrupted.set()
            # The exception closes stores and progress bars on its way up, but a library may
            # swallow it or take its time.
            threading.Timer(_SECONDS_TO_TIDY_UP, _leave).start()
            raise KeyboardInterrupt

    signal.signal(signal.SIGINT, interrupt)
    try:
        app()
    except InputError as error:
        _fail(str(error))
    except SystemExit as stop:
        # typer answers a closed pipe with 1, which here means that the gate failed.
        if isinstance(stop.__context__, BrokenPipeError):
            sys.exit(CLOSED_PIPE)
        raise
    except OSError as error:
        _fail(f"{error.filename}: {error.strerror}." if error.filename else str(error))
    finally:
        if interrupted.is_set():
            _leave()
    sys.exit(0)


def _plain_warning(message: Warning | str, *where: object, **more: object) -> str:
    return f"Warning: {message}\n"


def _fail(message: str) -> NoReturn:
    print(f"Error: {message}", file=sys.stderr)
    sys.exit(BAD_INPUT)


def _leave() -> NoReturn:
    """An ordinary exit would take the interpreter apart under a thread that is still compiling."""
    with contextlib.suppress(OSError, ValueError):
        start = f"{_SHOW_CURSOR}\n" if sys.stderr.isatty() else ""
        print(f"{start}Interrupted.", file=sys.stderr, flush=True)
        sys.stdout.flush()
    os._exit(INTERRUPTED)
