"""The options that say where work runs."""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager

import click

from symrel import extras
from symrel.algebra.numbers import read_integer
from symrel.cli import options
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
    if workers is not None:
        if (count := read_integer(workers, "--workers", least=1)) > _MOST_WORKERS:
            raise InputError(f"--workers must be at most {_MOST_WORKERS}, not {shown(workers)}")
        with pool(count) as local:
            yield local
    elif scheduler is None:
        yield None
    else:
        distributed = extras.load("distributed", "cluster", "--scheduler")
        try:
            client = distributed.Client(scheduler, timeout=_CONNECT_SECONDS)
        except (OSError, ValueError) as error:
            raise InputError(f"no Dask scheduler answers at {shown(scheduler)}: {error}") from None
        with client:
            if not client.nthreads():
                click.echo("Warning: the cluster has no workers yet; waiting for one.", err=True)
            yield read_executor(client)
