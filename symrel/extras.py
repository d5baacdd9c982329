"""Packages that only some features need."""

from importlib import import_module
from types import ModuleType

from symrel.errors import SymrelError


class MissingExtraError(SymrelError, ImportError):
    """A feature needs a package that is not installed. The message has the command."""


def load(module: str, extra: str, feature: str) -> ModuleType:
    """Import a module that the extra of this name installs."""
    try:
        return import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f"{feature} needs {module.partition('.')[0]}, which did not load ({error}). "
            f'In your clone of symrel, run: pip install ".[{extra}]"'
        ) from None
