"""Starts the commands. It stands outside the packages to be ready for Ctrl-C while they load."""

import atexit
import gc
import os
import signal


def simulation() -> None:
    _leave_on_signals()
    # numba and SciPy load many objects that never die. Searching them for garbage, while they load
    # and again at the exit, would take a quarter of a short run's time.
    gc.set_threshold(20_000)
    atexit.register(gc.freeze)
    from rateyield.cli import main

    main()


def validation() -> None:
    _leave_on_signals()
    from rateyield_validation.cli import main

    main()


def _leave_on_signals() -> None:
    for each in (signal.SIGINT, signal.SIGTERM):
        signal.signal(each, lambda number, _: os._exit(128 + number))
