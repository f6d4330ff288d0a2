"""Where a claim gets its simulations: in parallel, through a store, each with its own stream."""

import hashlib
import json
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from rateyield import inputs
from rateyield.execution.remote import ClusterError
from rateyield.execution.runner import Runner
from rateyield.execution.tasks import Job, Json, Piece, Result, Stop, Task
from rateyield.fingerprint import module_code
from rateyield.inputs import InputError
from rateyield.json_values import plain

PROFILES = ("gate", "review", "paper")
_MOST_REPLICATES = 10**6


class CostKnownError(Exception):
    """Ends a claim that was started only to learn its cost."""

    def __init__(self, seconds: float) -> None:
        self.seconds = seconds


@dataclass(frozen=True)
class Call(Task):
    """One replicate: `function(generator, **arguments)`."""

    function: Callable[..., Any]
    arguments: Mapping[str, Any]
    seed: int
    replicate: int
    code: str
    nominal_seconds: float
    source: str | None  # a hash of the function's module, if that can be imported

    @property
    def seconds(self) -> float:
        return self.nominal_seconds

    def describe(self) -> Json:
        return {
            "task": "Call",
            "code": [self.code, self.source, np.__version__],
            "stream": self._stream_name(),
        }

    def _stream_name(self) -> str:
        name = [self.seed, self.function.__qualname__, self.arguments, self.replicate]
        return json.dumps(name, sort_keys=True, default=plain)

    def run(self, stop: Stop, earlier: Piece | None) -> Json:
        if self.source and module_code(self.function.__module__) != self.source:
            raise ClusterError(
                f"A worker has other code in {self.function.__module__} than this process. "
                "Install the same version on all workers, and restart them."
            )
        digest = hashlib.sha256(self._stream_name().encode()).digest()
        value = self.function(np.random.default_rng(list(digest)), **self.arguments)
        # As text, because a store's JSON need not hold NaN.
        return {"json": json.dumps(value, default=plain)}


@dataclass(frozen=True)
class Lab:
    """What the harness passes to a claim's `evidence`. Users need `replicates` and `size`.

    Attributes:
        seed, profile: those of the run.
        runner, code: what runs the simulations, and a hash of their code.
        effort: scales sample sizes; it is above 1 in the paper profile.
        variant: choices that a sensitivity analysis has changed, for the claim to apply.
    """

    seed: int
    profile: str
    runner: Runner | None  # None to learn the cost
    code: str = ""
    effort: float = 1.0
    variant: Mapping[str, Any] = field(default_factory=dict)

    def size(self, count: int) -> int:
        """The sample size `count`, scaled for the profile."""
        return math.ceil(count * self.effort)

    def replicates(
        self, function: Callable[..., Any], count: int, /, **arguments: Any
    ) -> list[Any]:
        """Call `function` `count` times, each with a numpy Generator of its own and `arguments`.

        Arguments and results are numbers, text, lists and dicts.
        """
        return self.batches(function, count, [arguments])[0]

    def batches(
        self,
        function: Callable[..., Any],
        count: int,
        settings: Sequence[Mapping[str, Any]],
        seconds: float = 0.005,
    ) -> list[list[Any]]:
        """`count` replicates of `function` at each of `settings`. One takes about `seconds`."""
        count = inputs.whole("The number of replicates", count, 1, _MOST_REPLICATES)
        # A stream is named after the function, and two of these could share a name.
        if "<" in getattr(function, "__qualname__", "<"):
            raise InputError(
                f"{function!r} cannot be replicated. Define it with def at the top of a file, "
                "and pass what varies as keyword arguments."
            )
        source = module_code(function.__module__)
        calls = [
            [
                Call(function, setting, self.seed, index, self.code, seconds, source)
                for index in range(count)
            ]
            for setting in settings
        ]
        return self.run([_values(batch) for batch in calls], seconds * count * len(settings))

    def run(self, jobs: Sequence[Job[Result]], seconds: float) -> list[Result]:
        """The results of `jobs` that nominally take `seconds` of processor time."""
        if self.runner is None:
            raise CostKnownError(seconds)
        return self.runner.run(jobs) if jobs else []


def _values(calls: Sequence[Call]) -> Job[list[Any]]:
    return [json.loads(result["json"]) for result in (yield calls)]
