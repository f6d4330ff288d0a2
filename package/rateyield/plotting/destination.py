"""Where a picture may go. This loads quickly, so a name can be refused before any work."""

import os
from os import PathLike
from pathlib import Path

from rateyield.inputs import InputError

FORMATS = ("png", "svg", "pdf")


def checked_format(path: str | PathLike[str]) -> str:
    """The format that the name asks for, if such a file could be written."""
    path = Path(path)
    if (kind := path.suffix.lower().removeprefix(".")) not in FORMATS:
        raise InputError(f"{path}: a picture's name must end in .png, .svg or .pdf.")
    if not os.path.isdir(path.parent):
        raise InputError(f"{path} cannot be written: there is no folder {path.parent}.")
    if os.path.isdir(path):
        raise InputError(f"{path} cannot be written: it is a folder.")
    if not os.access(path.parent, os.W_OK):
        raise InputError(f"{path} cannot be written: its folder is read-only.")
    return kind
