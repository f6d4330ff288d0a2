"""Where a picture may go. This loads quickly, so a name can be refused before any work."""

from os import PathLike
from pathlib import Path

from rateyield.files import check_writable
from rateyield.inputs import InputError

FORMATS = ("png", "svg", "pdf")


def checked_format(path: str | PathLike[str]) -> str:
    """The format that the name asks for, if such a file could be written."""
    path = Path(path)
    if (kind := path.suffix.lower().removeprefix(".")) not in FORMATS:
        raise InputError(f"{path}: a picture's name must end in .png, .svg or .pdf.")
    check_writable(path)
    return kind
