"""Writing a file whole or not at all."""

import contextlib
import os
import shutil
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

from rateyield.inputs import InputError


def draft_beside(target: Path) -> Path:
    return target.with_name(f".rateyield-{uuid.uuid4().hex[:12]}.part")


@contextlib.contextmanager
def whole_file(
    path: str | os.PathLike[str], encoding: str | None = None, *, way_out: str = ""
) -> Iterator[IO[Any]]:
    """A file that takes the place of `path` once all of it is on the disk.

    It takes text if it has an encoding, or else bytes. A link is followed, and an earlier file's
    permissions are kept. `way_out` ends the error's message.
    """
    target = Path(os.path.realpath(path))
    draft = draft_beside(target)
    try:
        with (
            draft.open("w", encoding=encoding, newline="") if encoding else draft.open("wb") as file
        ):
            yield file
            file.flush()
            os.fsync(file.fileno())
        with contextlib.suppress(OSError):
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise InputError(
            f"{path} cannot be written: {error.strerror}. {way_out}".strip()
        ) from error
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()
