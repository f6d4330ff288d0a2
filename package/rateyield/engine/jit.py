"""How kernels are compiled, and a disk cache for them that is never stale and never fatal."""

import contextlib
import hashlib
import os
import pickle
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
import platformdirs
from numba.core.caching import FunctionCache, IndexDataCacheFile

from rateyield.fingerprint import kernel_code

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels allocate nothing, so they can do without reference counts (_nrt), which would otherwise
# cost an atomic operation for each array in each call.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}

# numba compiles a function anew for each integer type and each literal that it is given. This makes
# them all one type, which to a reader and a type checker is an int.
int64 = cast(Callable[[Any], int], np.int64)


def inlined(function: Function) -> Function:
    """A part of a kernel that is on the hot path."""
    jit = numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)
    return cast(Function, jit(function))


def called(function: Function) -> Function:
    """A part of a kernel that is large or seldom reached. Python cannot call it either."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def entry(function: Function) -> Function:
    """A kernel that Python calls. It releases the GIL, and is cached with all that it calls."""
    dispatcher = numba.njit(**_OPTIONS)(function)
    if (folder := _cache_folder()) is not None:
        # numba reads the folder from a global, which the user's own kernels must get back.
        before, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            with contextlib.suppress(RuntimeError):  # numba found nowhere to write after all
                dispatcher._cache = _ForgivingCache(function)
        finally:
            numba.config.CACHE_DIR = before
    return cast(Function, dispatcher)


class _CheckedFile(IndexDataCacheFile):  # type: ignore[misc]
    """Damaged machine code would crash the process, so it is stored with a checksum."""

    def save(self, key: Any, data: Any) -> None:
        code = self._dump(data)
        super().save(key, (hashlib.sha256(code).digest(), code))

    def load(self, key: Any) -> Any:
        digest, code = super().load(key) or (None, b"")
        return pickle.loads(code) if digest == hashlib.sha256(code).digest() else None


class _ForgivingCache(FunctionCache):  # type: ignore[misc]
    """A damaged file or a full disk costs a compilation, not the run."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file.__class__ = _CheckedFile

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:
            with contextlib.suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with contextlib.suppress(Exception):
            super().save_overload(sig, data)


@cache
def _cache_folder() -> Path | None:
    """A writable folder named after the whole engine's source.

    numba itself watches only the file of the cached function, not those of the ones it calls.
    """
    for base in (os.environ.get("NUMBA_CACHE_DIR"), platformdirs.user_cache_dir()):
        if base:
            folder = Path(base, "rateyield", kernel_code())
            with contextlib.suppress(OSError):
                folder.mkdir(parents=True, exist_ok=True)
                tempfile.TemporaryFile(dir=folder).close()
                return folder
    return None
