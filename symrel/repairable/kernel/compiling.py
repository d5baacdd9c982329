"""How the kernel's functions are compiled."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any, TypeVar, cast

from symrel import extras, progress

F = TypeVar("F", bound=Callable[..., Any])

numba = extras.load("numba", "sim", "Simulation")
event = extras.load("numba.core.event", "sim", "Simulation")

# The kernel allocates nothing. Counting references to its arrays would take most of its time.
_OPTIONS = {"error_model": "numpy", "_nrt": False}
_COMPILING_SECONDS = 15


def inner(function: F) -> F:
    """Compile a function that only other compiled functions call."""
    return cast(F, numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function))


def rare(function: F) -> F:
    """The same for one that is long or seldom runs, and so is not copied into its callers."""
    return cast(F, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def entry(function: F) -> F:
    """Compile a function that Python calls. Threads run it side by side."""
    try:
        return cast(F, numba.njit(nogil=True, cache=True, error_model="numpy")(function))
    except RuntimeError:  # There is no folder for the cache.
        return cast(F, numba.njit(nogil=True, error_model="numpy")(function))


def announcing() -> AbstractContextManager[Any]:
    """Report progress if code is compiled inside the block, and not just read from the cache."""

    class Once(event.Listener):  # type: ignore[name-defined,misc]
        told = False

        def on_start(self, _: object) -> None:
            if not self.told:
                self.told = True
                progress.begin("compiling the simulator, which is done once", _COMPILING_SECONDS)

        def on_end(self, _: object) -> None:
            pass

    return cast(AbstractContextManager[Any], event.install_listener("numba:compile", Once()))
