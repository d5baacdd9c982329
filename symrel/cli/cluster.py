"""The options that say where work runs."""

import signal
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import ExitStack, contextmanager
from typing import Any

import click

from symrel import extras
from symrel.algebra.numbers import read_integer
from symrel.cli import options, signals
from symrel.errors import InputError, shown
from symrel.workers import read_executor

_CONNECT_SECONDS = 5
_MOST_WORKERS = 1024

workers = click.option("--workers", metavar="N", help="How many local cores to use.")
scheduler = click.option(
    "--scheduler", metavar="ADDRESS", help="Run on the Dask cluster at this address."
)


@contextmanager
def executor(
    workers: str | None, scheduler: str | None, pool: Callable[[int], Executor]
) -> Iterator[Executor | None]:
    """The executor that the options name, or None. `pool` makes one of local workers."""
    options.at_most_one(workers=workers, scheduler=scheduler)
    with ExitStack() as stack:
        # Writing to a lost worker must be an error that we see, and not our end.
        stack.enter_context(signals.handling("SIGPIPE", signal.SIG_IGN))
        if workers is not None:
            yield stack.enter_context(pool(_read_workers(workers)))
        elif scheduler is not None:
            yield read_executor(stack.enter_context(_connect(scheduler)))
        else:
            yield None


def _read_workers(text: str) -> int:
    if (count := read_integer(text, "--workers", least=1)) > _MOST_WORKERS:
        raise InputError(f"--workers must be at most {_MOST_WORKERS}, not {shown(text)}")
    return count


def _connect(address: str) -> Any:
    distributed = extras.load("distributed", "cluster", "--scheduler")
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {shown(address)}: {error}") from None
    if not client.nthreads():
        click.echo("Warning: the cluster has no workers yet; waiting for one.", err=True)
    return client
