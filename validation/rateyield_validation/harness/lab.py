"""Where a claim gets its simulations: in parallel, through a store, each with its own stream."""

import json
import math
import uuid
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from rateyield import inputs
from rateyield.console import tell
from rateyield.execution.runner import Runner
from rateyield.execution.tasks import Job, Result
from rateyield.fingerprint import module_code
from rateyield.inputs import InputError
from rateyield_validation.harness.calls import Call, UsersCalls, is_ours, replicated, stream_name
from rateyield_validation.harness.parcel import Simulator, pack
from rateyield_validation.harness.survey import Survey

PROFILES = ("gate", "review", "paper")
_MOST_REPLICATES = 10**6


class CostKnownError(Exception):
    """Ends a claim that was started only to learn its cost."""

    def __init__(self, seconds: float) -> None:
        self.seconds = seconds


@dataclass(frozen=True)
class Lab:
    """What the harness passes to a claim's `evidence`. Users need `replicates` and `size`.

    Attributes:
        seed, profile: those of the run.
        runner, code: what runs the simulations, and a hash of their code.
        effort: scales sample sizes; it is above 1 in the paper profile.
        variant: choices that a sensitivity analysis has changed, for the claim to apply.
        timeout: the seconds that one replicate may run.
    """

    seed: int
    profile: str
    runner: Runner | None  # None to learn the cost
    code: str = ""
    effort: float = 1.0
    variant: Mapping[str, Any] = field(default_factory=dict)
    timeout: float | None = None
    _namesakes: dict[str, list[str]] = field(default_factory=dict, init=False, repr=False)

    @property
    def small(self) -> bool:
        """Whether this is the gate, in which a dear claim runs on a small sample."""
        return self.profile == "gate"

    def size(self, count: int) -> int:
        """The sample size `count`, scaled for the profile."""
        return math.ceil(count * self.effort)

    def replicates(
        self, function: Callable[..., Any], count: int, /, **arguments: Any
    ) -> list[Any]:
        """Call `function` `count` times, each with a numpy Generator of its own and `arguments`.

        They run in worker processes. Results are numbers, text, arrays, lists and dicts.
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
        if not callable(function):
            raise InputError(f"{function!r} cannot be replicated, because it is not a function.")
        if self.runner is None:
            raise CostKnownError(seconds * count * len(settings))
        make = self._calls if is_ours(function) else self._users_calls
        return self.runner.run([make(function, each, count, seconds) for each in settings])

    def _calls(
        self, function: Callable[..., Any], arguments: Mapping[str, Any], count: int, seconds: float
    ) -> Job[list[Any]]:
        source = module_code(function.__module__)
        calls = [
            Call(function, arguments, self.seed, index, self.code, seconds, source)
            for index in range(count)
        ]
        return [json.loads(result["json"]) for result in (yield calls)]

    def _users_calls(
        self, function: Callable[..., Any], arguments: Mapping[str, Any], count: int, seconds: float
    ) -> Job[list[Any]]:
        work = function, arguments
        survey, name = Survey(work), stream_name(self.seed, function, arguments)
        # Simulators that differ must not share a stream, though they may share a name.
        namesakes = self._namesakes.setdefault(name, [])
        if survey.digest not in namesakes or not survey.complete:
            namesakes.append(survey.digest)
        if place := (namesakes.index(survey.digest) if survey.complete else len(namesakes) - 1):
            name += f", {place}"
        try:
            parcel = pack(work, survey)
        except Exception as error:
            cause = f"{function!r} cannot be sent to a worker process ({error})"
            if self.timeout is not None:
                raise InputError(f"{cause}, so --timeout could not stop it.") from error
            tell(f"{cause}, so it runs here, on one core and unsaved.")
            return list(json.loads(replicated(Simulator(work, survey), name, range(count))))
        code = f"{self.code} {survey.digest if survey.complete else uuid.uuid4()}"
        results = yield UsersCalls.split(parcel, name, code, count, seconds)
        return [value for result in results for value in json.loads(result["json"])]

    def run(self, jobs: Sequence[Job[Result]], seconds: float) -> list[Result]:
        """The results of `jobs` that nominally take `seconds` of processor time."""
        if self.runner is None:
            raise CostKnownError(seconds)
        return self.runner.run(jobs) if jobs else []
