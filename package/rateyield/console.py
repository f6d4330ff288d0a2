"""Messages on standard error, which may be closed, a full disk, or a terminal that has gone."""

import contextlib
import os
import sys
from typing import Any, TextIO, cast


def tell(message: str) -> None:
    """A line that the work can go on without."""
    forgiving(sys.stderr).write(f"{message}\n")


def forgiving(stream: TextIO | None) -> TextIO:
    """The stream, but what cannot be written to it is dropped."""
    # Each layer would double the flushes of the one beneath.
    return cast(TextIO, stream if isinstance(stream, _Forgiving) else _Forgiving(stream))


def drop_unwritten(stream: TextIO) -> None:
    """Python would try to write it once more at exit, complain, and end with status 120."""
    with contextlib.suppress(OSError, ValueError), open(os.devnull, "wb") as nowhere:
        kept = os.dup(number := stream.fileno())
        try:
            os.dup2(nowhere.fileno(), number)
            stream.flush()
        finally:
            os.dup2(kept, number)
            os.close(kept)


class _Forgiving:
    def __init__(self, stream: TextIO | None) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        if self._stream is not None:
            try:
                self._stream.write(text)
                self._stream.flush()
            except (OSError, ValueError):
                drop_unwritten(self._stream)
        return len(text)

    def flush(self) -> None:
        self.write("")

    def isatty(self) -> bool:
        return self._stream is not None and not self._stream.closed and self._stream.isatty()
