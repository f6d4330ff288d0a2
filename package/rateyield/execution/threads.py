"""The default executor. Kernels release the GIL, so threads run them side by side."""

import atexit
import os
import queue
import threading
import time
import weakref

from rateyield import inputs
from rateyield.execution.runner import Bundle, Reply
from rateyield.execution.tasks import new_stop

MOST_WORKERS = 1024
_SECONDS_TO_END = 5.0
_stopped: weakref.WeakSet[threading.Thread] = weakref.WeakSet()


class Threads:
    """Unlike a ThreadPoolExecutor's, these threads cannot keep an interrupted program alive."""

    def __init__(self, workers: int | None = None) -> None:
        wanted = _cores() if workers is None else workers
        self.slots = inputs.whole("workers", wanted, 1, MOST_WORKERS)
        self._work: queue.SimpleQueue[tuple[Bundle, Reply] | None] = queue.SimpleQueue()
        self._stop = new_stop()
        self._threads: list[threading.Thread] = []

    def submit(self, bundle: Bundle, reply: Reply) -> None:
        if len(self._threads) < self.slots:
            thread = threading.Thread(target=self._serve, name="rateyield", daemon=True)
            thread.start()
            self._threads.append(thread)
        self._work.put((bundle, reply))

    def close(self) -> None:
        self._stop[0] = 1
        for thread in self._threads:
            self._work.put(None)
            _stopped.add(thread)

    def _serve(self) -> None:
        while (work := self._work.get()) is not None and not self._stop[0]:
            bundle, reply = work
            try:
                reply([task.run(self._stop, earlier) for task, earlier in bundle])
            except BaseException as error:  # the runner raises it again
                reply(error)


@atexit.register
def _let_threads_end() -> None:
    """Wait a little for the threads that were told to stop. If Python ends while one of them is
    in a library written in C++, the process aborts.
    """
    deadline = time.monotonic() + _SECONDS_TO_END
    for thread in list(_stopped):
        thread.join(max(0.0, deadline - time.monotonic()))


def _cores() -> int:
    # A cluster's job may use only some of its machine's cores.
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, MOST_WORKERS)
