"""Runs the command in this process, which spares each test the imports."""

import io
import json
import signal
import sys
import warnings
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass
from unittest import mock

import pytest

from rateyield.cli import main


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out, parse_constant=lambda name: pytest.fail(f"{name} is not JSON"))


def invoke(*arguments):
    out, err = io.StringIO(), io.StringIO()
    with (
        mock.patch("sys.argv", ["rateyield", *map(str, arguments)]),
        mock.patch("sys.excepthook"),
        mock.patch.object(warnings, "formatwarning", warnings.formatwarning),
        mock.patch.dict("os.environ", COLUMNS="100"),
        redirect_stdout(out),
        redirect_stderr(err),
    ):
        handlers = [signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)]
        with pytest.raises(SystemExit) as stop:
            main()
        # A program may call main many times, and go on afterwards.
        assert sys.stderr is err
        assert [signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)] == handlers
    return Outcome(stop.value.code, out.getvalue(), err.getvalue())
