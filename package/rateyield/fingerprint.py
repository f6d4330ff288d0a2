"""Hashes of source code, by which caches, stores and reports know what made them."""

import hashlib
from collections.abc import Iterable
from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).parent


def of_files(paths: Iterable[Path]) -> str:
    digest = hashlib.sha256()
    for path in paths:
        # A checkout on Windows has other line ends, and is the same code.
        digest.update(path.read_bytes().replace(b"\r\n", b"\n") + b"\0")
    return digest.hexdigest()[:16]


def _of_patterns(*patterns: str) -> str:
    return of_files(path for pattern in patterns for path in sorted(_PACKAGE.glob(pattern)))


@cache
def kernel_code() -> str:
    """Changes whenever compiled code could."""
    return _of_patterns("engine/*.py")


@cache
def simulation_code() -> str:
    """Changes whenever a simulated result could: the model, both simulators and the estimators."""
    return _of_patterns(
        "model.py",
        "parameters.py",
        "reference.py",
        "predictions/paper.py",
        "predictions/cohort_map.py",
        "engine/*.py",
        "estimate/*.py",
    )
