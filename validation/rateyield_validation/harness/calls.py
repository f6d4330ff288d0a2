"""Replicates as tasks, and the names of their random streams."""

import hashlib
import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from types import FunctionType
from typing import Any

import numpy as np

from rateyield.execution.processes import UsersTask, start_clock
from rateyield.execution.remote import ClusterError
from rateyield.execution.tasks import Json, Piece, Stop, Task
from rateyield.fingerprint import module_code
from rateyield.json_values import plain
from rateyield_validation.harness.parcel import Parcel, Simulator, unpack

_PIECES = 64  # of a large batch: enough to keep workers busy, and few enough to cost little
_LARGEST_PIECE = 256
_ALONE_SECONDS = 0.05  # a replicate's cost is unknown, so the runner must not bundle pieces


def is_ours(function: object) -> bool:
    """Whether it is known to release the GIL, to keep no state, and to be in the suite's digest."""
    return (
        isinstance(function, FunctionType)
        and str(function.__module__).startswith("rateyield_validation.")
        and "<" not in function.__qualname__
    )


def stream_name(seed: int, function: object, arguments: Mapping[str, Any]) -> str:
    """What the streams of a batch share. It holds no code, so an edit keeps a seed's numbers."""

    def named(value: object) -> object:
        try:
            return plain(value)
        except TypeError:
            return getattr(value, "__qualname__", type(value).__qualname__)

    name = getattr(function, "__qualname__", type(function).__qualname__)
    try:
        return json.dumps([seed, name, arguments], sort_keys=True, default=named)[1:-1]
    except (TypeError, ValueError, RecursionError):  # keys that JSON cannot hold, or a cycle
        return json.dumps([seed, name, sorted(arguments)])[1:-1]


def _stream(name: str, replicate: int) -> bytes:
    return hashlib.sha256(f"[{name}, {replicate}]".encode()).digest()


def _text(value: object) -> str:
    """A store's JSON need not hold NaN, so results are kept as text."""
    try:
        return json.dumps(value, default=plain)
    except TypeError:
        if not isinstance(value, Mapping):
            raise
    # A Counter of an array's values has NumPy's numbers for keys.
    keys = (plain(key) if isinstance(key, np.generic) else key for key in value)
    return json.dumps(dict(zip(keys, value.values(), strict=True)), default=plain)


@dataclass(frozen=True)
class Call(Task):
    """One replicate of a function of ours: `function(generator, **arguments)`."""

    function: Callable[..., Any]
    arguments: Mapping[str, Any]
    seed: int
    replicate: int
    code: str
    nominal_seconds: float
    source: str | None  # a hash of the function's module

    @property
    def seconds(self) -> float:
        return self.nominal_seconds

    def describe(self) -> Json:
        call = [self.seed, self.function.__qualname__, self.arguments, self.replicate]
        return {"task": "Call", "code": [self.code, self.source, np.__version__], "call": call}

    def run(self, stop: Stop, earlier: Piece | None) -> Json:
        if self.source and module_code(self.function.__module__) != self.source:
            raise ClusterError(
                f"A worker has other code in {self.function.__module__} than this process. "
                "Install the same version on all workers, and restart them."
            )
        stream = _stream(stream_name(self.seed, self.function, self.arguments), self.replicate)
        return {"json": _text(self.function(np.random.default_rng(list(stream)), **self.arguments))}


@dataclass(frozen=True)
class UsersCalls(UsersTask):
    """Some replicates of a user's function. `code` stands for all that they depend on."""

    parcel: Parcel
    name: str
    code: str
    replicates: range
    nominal_seconds: float

    @classmethod
    def split(cls, parcel: Parcel, name: str, code: str, count: int, seconds: float) -> list[Task]:
        size = min(_LARGEST_PIECE, 2 ** (count // _PIECES // 2).bit_length())
        pieces = (range(count)[first : first + size] for first in range(0, count, size))
        return [cls(parcel, name, code, piece, seconds) for piece in pieces]

    @property
    def seconds(self) -> float:
        return max(_ALONE_SECONDS, self.nominal_seconds * len(self.replicates))

    def describe(self) -> Json:
        return {
            "task": "UsersCalls",
            "code": [self.code, np.__version__],
            "stream": hashlib.sha256(self.name.encode()).hexdigest(),  # arguments may be long
            "replicates": [self.replicates.start, self.replicates.stop],
        }

    def run(self, stop: Stop, earlier: Piece | None) -> Json:
        return {"json": replicated(unpack(self.parcel), self.name, self.replicates)}


def replicated(simulator: Simulator, name: str, replicates: range) -> str:
    """The results as a JSON list. Each is written at once, as a simulator may reuse its array."""
    results = []
    for replicate in replicates:
        start_clock()
        results.append(_text(simulator(_stream(name, replicate))))
    return f"[{','.join(results)}]"
