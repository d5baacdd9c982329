"""Writing a user's file whole or not at all."""

import os
import shutil
import stat
from contextlib import suppress
from secrets import token_hex

from symrel.errors import InputError, shown


def check_target(path: object) -> str:
    """The path, if a file can stand there. Call it before long work, so that none is lost."""
    if not isinstance(path, str | os.PathLike) or not os.fspath(path) or "\0" in os.fspath(path):
        raise InputError(f"{shown(path)} is not a valid path")
    target = os.path.expanduser(os.fspath(path))
    folder = os.path.dirname(target) or "."
    if os.path.isdir(target):
        raise InputError(f"{target} is a directory, not a file")
    if not os.path.isdir(folder):
        raise InputError(f"{target} cannot be written: there is no folder {folder}")
    if not os.access(target if os.path.exists(target) else folder, os.W_OK):
        raise InputError(f"{target} cannot be written: permission denied")
    return str(target)


def save(path: object, content: bytes) -> None:
    """Replace the file in one step. If anything fails, the old one stays as it was."""
    target = check_target(path)
    real = os.path.realpath(target)  # A link stays a link.
    temporary = os.path.join(os.path.dirname(real), f".symrel-{token_hex(8)}.tmp")
    try:
        if _is_stream(target):
            with open(target, "ab") as stream:
                stream.write(content)
            return
        with open(temporary, "xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if os.path.exists(real):
            shutil.copymode(real, temporary)
        os.replace(temporary, real)
    except OSError as error:
        raise InputError(f"{target} cannot be written: {error.strerror}") from None
    finally:
        with suppress(OSError):
            os.remove(temporary)


def _is_stream(target: str) -> bool:
    """Whether it is a pipe or a device, or names an open file as /dev/stdout does."""
    if os.path.abspath(target).startswith(("/dev/std", "/dev/fd/", "/proc/")):
        return True
    return os.path.exists(target) and not stat.S_ISREG(os.stat(target).st_mode)
