"""The default executor. Kernels release the GIL, so threads run them side by side."""

import os
import queue
import threading

from rateyield import inputs
from rateyield.execution.runner import Bundle, Reply
from rateyield.execution.tasks import new_stop

MOST_WORKERS = 1024


class Threads:
    """Unlike a ThreadPoolExecutor's, these threads never keep an interrupted program alive."""

    def __init__(self, workers: int | None = None) -> None:
        wanted = _cores() if workers is None else workers
        self.slots = inputs.whole("workers", wanted, 1, MOST_WORKERS)
        self._work: queue.SimpleQueue[tuple[Bundle, Reply] | None] = queue.SimpleQueue()
        self._stop = new_stop()
        self._threads = 0

    def submit(self, bundle: Bundle, reply: Reply) -> None:
        if self._threads < self.slots:
            self._threads += 1
            threading.Thread(target=self._serve, name="rateyield", daemon=True).start()
        self._work.put((bundle, reply))

    def close(self) -> None:
        self._stop[0] = 1
        for _ in range(self._threads):
            self._work.put(None)

    def _serve(self) -> None:
        while (work := self._work.get()) is not None and not self._stop[0]:
            bundle, reply = work
            try:
                reply([task.run(self._stop, earlier) for task, earlier in bundle])
            except BaseException as error:  # the runner raises it again
                reply(error)


def _cores() -> int:
    # A cluster's job may use only some of its machine's cores.
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, MOST_WORKERS)
