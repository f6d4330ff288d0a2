"""Drives jobs: looks their tasks up in a store, has the rest executed, and saves the results."""

import queue
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

from rateyield.execution.progress import Progress
from rateyield.execution.tasks import Job, Json, Piece, Result, Round, Task

Bundle = Sequence[tuple[Task, Piece | None]]
Reply = Callable[[list[Json] | BaseException], None]

# Small tasks travel together, or handing them over and saving them would cost more than they do.
_BUNDLE_SECONDS = 0.05
_BUNDLE_TASKS = 64


class Executor(Protocol):
    @property
    def slots(self) -> int:
        """How many bundles it can run at once."""

    def submit(self, bundle: Bundle, reply: Reply) -> None:
        """Run the tasks, then call `reply` from any thread with their results or the error."""

    def close(self) -> None:
        """Abandon what is still running."""


class Store(Protocol):
    def longest(self, task: Task) -> Piece | None:
        """The largest piece with this task's key and at most its size."""

    def save(self, finished: Sequence[tuple[Task, Json]]) -> None: ...


@dataclass
class _Active:
    """A job and the results that it has so far of its current round."""

    index: int
    job: Job[Any]
    results: list[Json] = field(default_factory=list)
    missing: int = 0
    later: float = 0.0


@dataclass
class _Order:
    owner: _Active
    position: int
    task: Task
    earlier: Piece | None


@dataclass
class Runner:
    executor: Executor
    store: Store | None = None
    progress: Progress | None = None

    def run(self, jobs: Sequence[Job[Result]]) -> list[Result]:
        """The jobs' results, in the jobs' order."""
        results = dict(self.stream(jobs, len(jobs)))
        return [results[index] for index in range(len(jobs))]

    def stream(
        self, jobs: Iterable[Job[Result]], count: int, costs: Sequence[float] | None = None
    ) -> Iterator[tuple[int, Result]]:
        """Each job's number and result as it ends. Jobs start only as workers need them.

        `costs`, in any unit, tell the progress bar how the jobs compare.
        """
        return _Schedule(self, jobs, count, costs).results()


class _Schedule:
    def __init__(
        self, runner: Runner, jobs: Iterable[Job[Any]], count: int, costs: Sequence[float] | None
    ) -> None:
        self.runner, self.waiting, self.count = runner, enumerate(jobs), count
        self.orders: deque[_Order] = deque()
        self.ended: deque[tuple[int, Any]] = deque()
        self.replies: queue.SimpleQueue[tuple[list[_Order], Any]] = queue.SimpleQueue()
        self.started = self.running = 0
        self.planned = self.done = 0.0
        self.costs = costs
        self.cost_ahead = float(count if costs is None else sum(costs))
        self.cost_begun = 0.0  # of the jobs that the store could not answer

    def results(self) -> Iterator[tuple[int, Any]]:
        while self.started < self.count or self.running or self.orders:
            self._fill()
            if self.running:
                self._collect()
            while self.ended:
                yield self.ended.popleft()
            if self.runner.progress is not None:
                ahead = self.cost_ahead / self.cost_begun if self.cost_begun else 0.0
                self.runner.progress.update(self.done, self.planned * (1 + ahead))

    def _fill(self) -> None:
        while self.running < 2 * self.runner.executor.slots and len(self.ended) < _BUNDLE_TASKS:
            bundle: list[_Order] = []
            seconds = 0.0
            while seconds < _BUNDLE_SECONDS and len(bundle) < _BUNDLE_TASKS:
                if self.orders:
                    bundle.append(self.orders.popleft())
                    seconds += bundle[-1].task.seconds
                elif self.started < self.count and len(self.ended) < _BUNDLE_TASKS:
                    self._start(_Active(*next(self.waiting)))
                else:
                    break
            if not bundle:
                return
            self._submit(bundle)

    def _start(self, active: _Active) -> None:
        self.started += 1
        self._resume(active, None)
        cost = 1.0 if self.costs is None else self.costs[active.index]
        self.cost_ahead -= cost
        if active.missing:
            self.cost_begun += cost

    def _submit(self, bundle: list[_Order]) -> None:
        self.running += 1
        self.runner.executor.submit(
            [(order.task, order.earlier) for order in bundle],
            lambda answer: self.replies.put((bundle, answer)),
        )

    def _collect(self) -> None:
        """All replies that have come are saved at once, so many workers cost no more writes."""
        try:
            replies = [self.replies.get(timeout=0.2)]
        except queue.Empty:
            replies = []
        replies += [self.replies.get() for _ in range(self.replies.qsize())]
        self.running -= len(replies)
        finished = [
            pair
            for bundle, answer in replies
            if not isinstance(answer, BaseException)
            for pair in zip(bundle, answer, strict=True)
        ]
        if self.runner.store is not None:  # also with none, for what else it has to write
            self.runner.store.save([(order.task, result) for order, result in finished])
        for _, answer in replies:
            if isinstance(answer, BaseException):
                raise answer
        for order, result in finished:
            self.done += order.task.seconds
            order.owner.results[order.position] = result
            order.owner.missing -= 1
            if order.owner.missing == 0:
                self._resume(order.owner, order.owner.results)

    def _resume(self, active: _Active, results: list[Json] | None) -> None:
        """Run a job on until it ends or needs a task that the store does not have."""
        store = self.runner.store
        while active.missing == 0:
            self.planned -= active.later
            try:
                tasks = next(active.job) if results is None else active.job.send(results)
            except StopIteration as end:
                self.ended.append((active.index, end.value))
                return
            active.later = tasks.later if isinstance(tasks, Round) else 0.0
            self.planned += active.later
            results = active.results = [{} for _ in tasks]
            for position, task in enumerate(tasks):
                earlier = None if store is None else store.longest(task)
                if earlier is not None and earlier.size == task.size:
                    results[position] = earlier.result
                else:
                    self.orders.append(_Order(active, position, task, earlier))
                    self.planned += task.seconds
                    active.missing += 1
