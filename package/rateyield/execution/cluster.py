"""Chooses where tasks run. dask is imported only when a cluster is asked for."""

from importlib.util import find_spec
from typing import TYPE_CHECKING

from rateyield.execution.remote import ClusterError
from rateyield.execution.runner import Executor
from rateyield.execution.threads import Threads

if TYPE_CHECKING:
    from distributed import Client


def open_executor(workers: int | None, scheduler: "str | Client | None") -> Executor:
    """Threads, or the dask cluster at an address or behind a client. The caller closes it.

    On a cluster, `workers` limits how many tasks run at once. A client that is given stays open.
    """
    if scheduler is None:
        return Threads(workers)
    if find_spec("distributed") is None:
        raise ClusterError(
            "A scheduler needs dask.distributed, which is not installed. Install rateyield with "
            "its cluster extra, or run: pip install 'dask[distributed]'"
        )
    from rateyield.execution.dask_executor import DaskExecutor

    return DaskExecutor(scheduler, workers)
