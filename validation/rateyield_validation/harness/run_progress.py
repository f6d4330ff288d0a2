"""One estimate for a whole run, from what its items usually cost and the pace so far."""

import statistics
import time
from collections.abc import Mapping, Sequence

from rateyield.execution.progress import Progress

# The usual pace counts as much as a measurement on this share of the run.
_TRUST = 0.05


class RunProgress(Progress):
    """`costs` are in processor seconds. An item without one counts as the median item."""

    def __init__(self, ids: Sequence[str], costs: Mapping[str, float], workers: int) -> None:
        super().__init__("")
        usual = statistics.median([costs[name] for name in ids if name in costs] or [1.0])
        self._ids, self._costs = ids, [max(0.01, costs.get(name, usual)) for name in ids]
        self._worth = _TRUST * sum(self._costs)
        self._spent = self._worth / workers
        self._index = -1
        self._item_began = self._work_began = self._began
        self._work = self._batch_done = 0.0  # nominal seconds, of the item and of its last batch

    def next_item(self) -> None:
        now = time.monotonic()
        if self._work:  # an item that the store answered says nothing of the pace
            self._spent += now - self._item_began
            self._worth += self._costs[self._index]
        self._index, self._item_began = self._index + 1, now
        self._work = self._batch_done = 0.0
        self.title = f"{self._ids[self._index]} ({self._index + 1} of {len(self._ids)})"
        self.update(0, 0)

    def update(self, done: float, total: float) -> None:
        """Of one batch of simulations. An item may have many, and each starts from 0."""
        now, cost = time.monotonic(), self._costs[self._index]
        more = done - self._batch_done if done >= self._batch_done else done
        if not self._work:  # the wait for the first result may have gone into compiling
            self._work_began = now - more
        self._work, self._batch_done = self._work + more, done
        elapsed, batch_left = now - self._item_began, max(0.0, total - done)
        pace = (now - self._work_began) / self._work if self._work else 1.0
        whole = max(cost * self._spent / self._worth, elapsed + pace * batch_left)
        # One item that overruns may only have grown dearer, so it moves the pace but halfway.
        slowness = (self._spent + whole) / (self._worth + cost) * self._spent / self._worth
        left = whole - elapsed + slowness**0.5 * sum(self._costs[self._index + 1 :])
        # The share can never be taken back, so it is the lesser of what time and work suggest.
        part = min(elapsed / whole, self._work / (self._work + batch_left)) if self._work else 0.0
        behind = sum(self._costs[: self._index]) + cost * part
        self._show(now, behind / sum(self._costs), left)
