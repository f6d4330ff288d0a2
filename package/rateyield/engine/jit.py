"""How kernels are compiled, and a disk cache for them that is never stale and never fatal."""

import contextlib
import hashlib
import os
import pickle
import sys
import uuid
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
import platformdirs
from numba.core.caching import FunctionCache
from numba.core.serialize import dumps

from rateyield.fingerprint import of_files, with_imports
from rateyield.inputs import InputError

if numba.config.DISABLE_JIT:
    raise InputError(
        "NUMBA_DISABLE_JIT is set, but parts of the simulation exist only as compiled code. "
        "Unset it. To step through the model in a debugger, use rateyield.reference."
    )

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
    if (folder := _cache_folder(function.__code__.co_filename)) is not None:
        # numba reads the folder from a global, which the user's own kernels must get back.
        before, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            with contextlib.suppress(RuntimeError):  # numba found nowhere to write after all
                dispatcher._cache = _ForgivingCache(function, folder)
        finally:
            numba.config.CACHE_DIR = before
    return cast(Function, dispatcher)


class _CheckedFiles:
    """Machine code that is damaged, or made for another processor, would crash the process.

    numba numbers its files through an index, so two processes can take one number for different
    processors. Here the name and the checksum of a file both come from all that its code is for.
    """

    def __init__(self, function: Callable[..., Any], folder: Path) -> None:
        self._folder = folder
        versions = (numba.__version__, np.__version__, sys.implementation.cache_tag)
        self._owner = (function.__module__, function.__qualname__, versions)

    def save(self, key: Any, data: Any) -> None:
        code, draft = dumps(data), self._folder / f"{uuid.uuid4().hex}.part"
        try:
            draft.write_bytes(self._checksum(key, code) + code)
            draft.replace(self._file(key))
        finally:
            draft.unlink(missing_ok=True)

    def load(self, key: Any) -> Any:
        stored = self._file(key).read_bytes()
        checksum, code = stored[:32], stored[32:]
        return pickle.loads(code) if checksum == self._checksum(key, code) else None

    def _file(self, key: Any) -> Path:
        return self._folder / f"{self._checksum(key).hex()[:32]}.nbc"

    def _checksum(self, key: Any, code: bytes = b"") -> bytes:
        """numba's key holds the arguments' types, the processor and its features."""
        return hashlib.sha256(repr((self._owner, key)).encode() + code).digest()


class _ForgivingCache(FunctionCache):  # type: ignore[misc]
    """A damaged file or a full disk costs a compilation, not the run."""

    def __init__(self, function: Callable[..., Any], folder: Path) -> None:
        super().__init__(function)
        self._cache_file = _CheckedFiles(function, folder)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with contextlib.suppress(Exception):
            return super().load_overload(sig, target_context)

    def save_overload(self, sig: Any, data: Any) -> None:
        with contextlib.suppress(Exception):
            super().save_overload(sig, data)


@cache
def _cache_folder(source: str) -> Path | None:
    """A writable folder named after the code of this file and of all that it imports.

    numba itself watches only the file of the cached function, not those of the ones it calls.
    """
    for base in (os.environ.get("NUMBA_CACHE_DIR"), platformdirs.user_cache_dir()):
        if base:
            with contextlib.suppress(OSError):
                folder = Path(base, "rateyield", of_files(with_imports([Path(source)])))
                folder.mkdir(parents=True, exist_ok=True)
                # On Windows, tempfile would try for ever in a folder that cannot be written.
                (probe := folder / f"{uuid.uuid4().hex}.part").touch()
                probe.unlink()
                return folder
    return None
