"""Running the code that symrel exports."""

import ctypes
import shutil
import subprocess

import pytest

FLAGS = ["-std=c99", "-pedantic", "-O1", "-Wall", "-Wextra", "-Werror", "-shared", "-fPIC"]


def in_python(source):
    """The one function that the source defines."""
    space = {}
    exec(source.encode(), space)
    [function] = (value for key, value in space.items() if key != "__builtins__")
    return function


def in_c(sources, folder):
    """A Python callable for each function, from a mapping of names to sources."""
    if not shutil.which("cc"):
        pytest.skip("there is no C compiler")
    (folder / "all.c").write_text("\n".join(sources.values()), "utf-8")
    subprocess.run(["cc", *FLAGS, "all.c", "-o", "all.so", "-lm"], cwd=folder, check=True)
    library = ctypes.CDLL(str(folder / "all.so"))

    def argument(value):
        if isinstance(value, list):
            return (ctypes.c_double * len(value))(*value)
        return (ctypes.c_longlong if isinstance(value, int) else ctypes.c_double)(value)

    def wrapped(function):
        function.restype = ctypes.c_double
        return lambda *values: function(*map(argument, values))

    return [wrapped(getattr(library, name)) for name in sources]
