"""Running the command line as a user does."""

import shlex
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parent.parent


def command(line):
    return [sys.executable, "-m", "symrel", *shlex.split(line)]


def symrel(line, cwd=ROOT):
    return subprocess.run(command(line), capture_output=True, text=True, cwd=cwd, check=False)
