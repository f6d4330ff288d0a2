"""Progress on standard error: a bar in a terminal, a line now and then in a log."""

import sys
import time
from typing import Any

from rateyield.console import forgiving, tell

_QUIET_SECONDS = 2.0
_LOG_SECONDS = 15.0


def duration(seconds: float) -> str:
    for unit, length in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 1.5 * length:
            return f"{seconds / length:,.{int(seconds < 10 * length)}f} {unit}"
    return f"{seconds:.0f} s" if seconds >= 1 else "under 1 s"


class Progress:
    """Short runs show nothing, and the share that is shown never falls."""

    def __init__(self, title: str) -> None:
        self.title = title
        self._began = time.monotonic()
        self._due = self._began + _QUIET_SECONDS
        self._bar: Any = None
        self._least = self._shown = 0.0
        self._warm = False

    def at_least(self, part: float) -> None:
        """Any thread may say how far a single long task has come."""
        self._least = part

    def update(self, done: float, total: float) -> None:
        """Both are in nominal seconds."""
        now = time.monotonic()
        if done and not self._warm:
            # The first task also waited for kernels to load or for workers, and no other will.
            self._warm, self._began = True, max(self._began, now - done)
        part = max(self._least, min(1.0, done / total) if total > 0 else 0.0)
        self._show(now, part, (now - self._began) * (1 - part) / part if part else None)

    def _show(self, now: float, part: float, seconds_left: float | None) -> None:
        if now < self._due:
            return
        self._shown = max(self._shown, min(part, 0.99))
        left = "starting" if seconds_left is None else f"{duration(seconds_left)} left"
        if forgiving(sys.stderr).isatty():
            self._draw(self._shown, left)
            self._due = now + 0.1
        else:
            tell(f"{self.title}: {self._shown:.0%}, {left}")
            self._due = now + _LOG_SECONDS

    def close(self) -> None:
        if self._bar is not None:
            self._bar.stop()
            self._bar = None

    def _draw(self, part: float, left: str) -> None:
        if self._bar is None:
            from rich import console, progress

            self._bar = progress.Progress(
                progress.SpinnerColumn(),
                progress.TextColumn("{task.description}", markup=False),
                progress.BarColumn(),
                progress.TaskProgressColumn(),
                progress.TextColumn("{task.fields[left]}"),
                console=console.Console(file=forgiving(sys.stderr)),
                transient=True,
                redirect_stdout=False,
            )
            self._bar.add_task(self.title, total=1, left=left)
            self._bar.start()
        self._bar.update(self._bar.task_ids[0], description=self.title, completed=part, left=left)
