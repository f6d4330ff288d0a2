"""Ctrl-C, and the SIGTERM of a batch system or of CI: tidy up, save what is asked, and leave."""

import contextlib
import os
import signal
import socket
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator, Sized
from types import FrameType
from typing import NoReturn

from rateyield.console import tell

_SIGNALS = (signal.SIGINT, signal.SIGTERM)
_SECONDS_TO_TIDY_UP = 0.6
_ECHO_SECONDS = 1.0  # one signal may come both directly and through the parent process
_SHOW_CURSOR = "\x1b[?25h"

_saving: list[Callable[[], object]] = []
_handling = threading.Event()
_leaving = threading.Lock()


@contextlib.contextmanager
def ending_the_process() -> Iterator[Sized]:
    """A signal inside this ends the process with 128 plus its number. Yields any that came."""
    first: list[tuple[int, float]] = []

    def interrupt(number: int, frame: FrameType | None) -> None:
        if not first:
            first.append((number, time.monotonic()))
            raise KeyboardInterrupt  # closes stores, clusters and progress bars on its way up
        if number == signal.SIGINT and time.monotonic() > first[0][1] + _ECHO_SECONDS:
            os._exit(128 + first[0][0])

    bell, ear = socket.socketpair()
    bell.setblocking(False)
    threading.Thread(target=_watch, args=[ear], name="rateyield", daemon=True).start()
    earlier_bell = signal.set_wakeup_fd(bell.fileno(), warn_on_full_buffer=False)
    _handling.set()
    before = {number: signal.signal(number, interrupt) for number in _SIGNALS}
    try:
        yield first
    finally:
        if first:
            _leave(first[0][0])
        _saving.clear()
        _handling.clear()
        signal.set_wakeup_fd(earlier_bell)
        bell.close()
        for number, handler in before.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)


def save_first(work: Callable[[], object]) -> None:
    """After a signal, some thread will call `work`. Only a second Ctrl-C cuts it short."""
    _saving.append(work)


def _watch(ear: socket.socket) -> None:
    """The main thread may be in a long call, swallow the exception, or take its time."""
    with ear:
        while heard := ear.recv(1):
            if heard[0] in _SIGNALS:
                time.sleep(_SECONDS_TO_TIDY_UP)
                _leave(heard[0])


def _disown() -> None:
    """A user's pool of processes ends its workers with SIGTERM, which is not meant for the run."""
    if _handling.is_set():
        signal.set_wakeup_fd(-1)
        for number in _SIGNALS:
            signal.signal(number, signal.SIG_DFL)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_disown)


def _leave(number: int) -> NoReturn:
    """An ordinary exit would take the interpreter apart under a thread that is still compiling."""
    with _leaving:
        try:
            tell(f"{_SHOW_CURSOR}\nInterrupted." if sys.stderr.isatty() else "Interrupted.")
            for work in _saving:
                work()
        except Exception as error:
            tell("".join(traceback.format_exception_only(error)).rstrip())
        finally:
            with contextlib.suppress(Exception):
                sys.stdout.flush()
            os._exit(128 + number)
