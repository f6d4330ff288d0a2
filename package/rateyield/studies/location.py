"""Where a study's store is kept."""

import hashlib
import os
from pathlib import Path

import platformdirs

from rateyield.files import try_writing_in
from rateyield.inputs import InputError


def as_path(name: str, value: object) -> Path:
    if not isinstance(value, str | os.PathLike) or not os.fspath(value) or "\0" in str(value):
        raise InputError(f"{name} is {value!r}, but it must be the name of a file.")
    return Path(os.path.expanduser(value))


def default_store(file: Path | None) -> Path | None:
    """Beside the study, or in the user's cache if that is read-only. None if both are."""
    beside = Path("sweep.sqlite") if file is None else file.with_suffix(".sqlite")
    if _writable(beside.parent) and (not beside.exists() or os.access(beside, os.W_OK)):
        return beside
    folder = Path(platformdirs.user_cache_dir(), "rateyield", "stores")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return None
    digest = hashlib.sha256(os.fsencode(beside.absolute())).hexdigest()[:8]
    return folder / f"{beside.stem}-{digest}.sqlite" if _writable(folder) else None


def _writable(folder: Path) -> bool:
    try:
        try_writing_in(folder)
    except OSError:
        return False
    return True
