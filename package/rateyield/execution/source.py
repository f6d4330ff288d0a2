"""Hashes of the modules that define tasks, which may lie outside the package."""

import sys
from functools import cache
from pathlib import Path

from rateyield.fingerprint import of_files


@cache
def module_code(name: str) -> str | None:
    """None if the module is not loaded or has no file, as in a notebook."""
    file = getattr(sys.modules.get(name), "__file__", None)
    try:
        return None if file is None else of_files([Path(file)])
    except OSError:
        return None
