"""Starts the commands. It stands outside the packages to be ready for Ctrl-C while they load."""

import os
import signal


def simulation() -> None:
    _leave_on_signals()
    from rateyield.cli import main

    main()


def validation() -> None:
    _leave_on_signals()
    from rateyield_validation.cli import main

    main()


def _leave_on_signals() -> None:
    for each in (signal.SIGINT, signal.SIGTERM):
        signal.signal(each, lambda number, _: os._exit(128 + number))
