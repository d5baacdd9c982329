"""Independent tasks on any `concurrent.futures.Executor`."""

import os
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Executor, Future
from itertools import islice
from typing import Any, TypeVar

from symrel.errors import InputError, shown

T = TypeVar("T")


def local_cores() -> int:
    """How many cores this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def read_executor(executor: Any) -> Executor | None:
    """An executor, or None. A Dask `Client` stands for its executor."""
    if executor is None or isinstance(executor, Executor):
        return executor
    if hasattr(executor, "get_executor"):
        return read_executor(executor.get_executor(pure=False))
    raise InputError(
        f"executor must be a concurrent.futures.Executor or a Dask Client, not {shown(executor)}"
    )


def width(executor: Executor) -> int:
    """About how many tasks it runs at once. `Executor` has no public way to ask."""
    if client := getattr(executor, "_client", None):
        if client.status != "running":
            raise InputError(f"the Dask client is {client.status}")
        return max(1, sum(client.nthreads().values()))
    return int(getattr(executor, "_max_workers", local_cores()))


def submitted(
    executor: Executor, function: Callable[..., T], tasks: Iterable[tuple[Any, ...]], ahead: int
) -> Generator[Future[T], None, None]:
    """The futures of `function(*task)`, in order, with at most `ahead` not yet handed out.

    `tasks` may be endless. Closing the generator cancels those that have not started.
    """
    tasks, waiting = iter(tasks), deque[Future[T]]()
    try:
        while True:
            waiting.extend(
                executor.submit(function, *task) for task in islice(tasks, ahead - len(waiting))
            )
            if not waiting:
                return
            yield waiting.popleft()
    finally:
        # Dask calls a running task pending, and logs an error if it is cancelled and then ends.
        if not hasattr(executor, "_client"):
            for future in waiting:
                future.cancel()
