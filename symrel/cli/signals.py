"""Ctrl-C for the commands that have something to save. For all others it ends the process."""

import signal
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from typing import Any, NoReturn


@contextmanager
def handling(name: str, handler: Any) -> Iterator[None]:
    """Use this handler inside the block, if the platform has the signal."""
    with ExitStack() as stack:
        if number := getattr(signal, name, None):
            stack.callback(signal.signal, number, signal.signal(number, handler))
        yield


def interruptible() -> AbstractContextManager[None]:
    """Inside the block, Ctrl-C raises `KeyboardInterrupt`."""
    return handling("SIGINT", signal.default_int_handler)


def end_as_interrupted() -> NoReturn:
    """End by the signal, since a shell stops its script only for that kind of end."""
    signal.raise_signal(signal.SIGINT)
    raise KeyboardInterrupt
