"""Writing a file whole or not at all."""

import contextlib
import os
import shutil
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

from rateyield.inputs import InputError


def try_writing_in(folder: Path) -> None:
    """Raises OSError. On Windows, os.access passes any folder, and tempfile tries for ever."""
    (draft := _draft_in(folder)).touch()
    draft.unlink()


def check_writable(path: str | os.PathLike[str]) -> None:
    """Find out before the work, not after it, that `whole_file` would fail."""
    target = _target(path)
    if not os.path.isdir(target.parent):
        folder = target.parent if os.path.islink(path) else Path(path).parent
        raise InputError(f"{path} cannot be written: there is no folder {folder}.")
    try:
        try_writing_in(target.parent)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}.") from error


@contextlib.contextmanager
def whole_file(
    path: str | os.PathLike[str], encoding: str | None = None, *, way_out: str = ""
) -> Iterator[IO[Any]]:
    """A file that takes the place of `path` once all of it is on the disk.

    It takes text if it has an encoding, or else bytes. A link is followed, and an earlier file's
    permissions are kept. `way_out` ends the error's message.
    """
    target = _target(path)
    draft = _draft_in(target.parent)
    # Python holds the undecodable bytes of a file's name as characters that no encoding has.
    text: dict[str, Any] = {"encoding": encoding, "errors": "backslashreplace", "newline": ""}
    try:
        with draft.open("w", **text) if encoding else draft.open("wb") as file:
            with contextlib.suppress(OSError):
                shutil.copymode(target, draft)
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    except OSError as error:
        raise InputError(
            f"{path} cannot be written: {error.strerror}. {way_out}".strip()
        ) from error
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def _target(path: str | os.PathLike[str]) -> Path:
    """Renaming would replace a device, a pipe or a read-only file without complaint."""
    target = Path(os.path.realpath(path))
    if os.path.lexists(target) and not (target.is_file() and os.access(target, os.W_OK)):
        what = "a folder" if target.is_dir() else "read-only" if target.is_file() else "not a file"
        raise InputError(f"{path} cannot be written: it is {what}.")
    return target


def _draft_in(folder: Path) -> Path:
    return folder / f".rateyield-{uuid.uuid4().hex[:12]}.part"
