"""`symrel export`."""

import os

import click

from symrel import saving
from symrel.cli import display, options
from symrel.errors import InputError, shown
from symrel.formats.code import export_code
from symrel.systems.system import System

_LANGUAGES = {"": "python", ".py": "python", ".c": "c", ".h": "c"}


@click.command()
@options.on_system
@options.mission_time
@click.option(
    "--language",
    type=click.Choice(["python", "c"], case_sensitive=False),
    help="The default is C for an output file that ends in .c or .h, and otherwise Python.",
)
@click.option("--name", metavar="NAME", help="The function's name (default: as --of).")
@click.option(
    "--of",
    type=click.Choice(["unreliability", "reliability"]),
    help="What the function returns (default: unreliability).",
)
@click.option(
    "--variable",
    type=click.Choice(["q", "p"]),
    help="Its argument: that a component fails (q, the default), or that it works (p).",
)
@click.option(
    "--identical/--per-component",
    default=None,
    help="Take one probability for all components, or a list. "
    "The default is a list for formulas and fault trees.",
)
@click.option("-o", "--output", metavar="FILE", help="Write this file, whole or not at all.")
def export(
    system: System,
    language: str | None,
    name: str | None,
    of: str | None,
    variable: str | None,
    identical: bool | None,
    output: str | None,
) -> None:
    """Print a Python or C function that computes the unreliability of SYSTEM in doubles.

    Nothing cancels in it, so a tiny result keeps its digits, and its comment states a proven bound
    on the rounding error. If the name has the letter n, the function takes n too.

    \b
    Examples:
      symrel export 2oo3
      symrel export consecutive-3-out-of-n:F --language c --name pipeline
      symrel export 3-within-5-out-of-40:F --per-component --output window.py
      symrel export cooling.xml --output cooling.c
    """
    output = options.read_output(output)
    extension = os.path.splitext(output or "")[1].lower()
    if language is None and extension not in _LANGUAGES:
        raise InputError(f"{shown(output)} must end in .py, .c or .h; or give --language")
    language = language or _LANGUAGES[extension]
    code = export_code(system, language, name=name, of=of, variable=variable, identical=identical)
    if output is None:
        display.show(code.rstrip("\n"))
    else:
        saving.save(output, code.encode())
