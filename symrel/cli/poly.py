"""`symrel poly`."""

import click

from symrel.algebra.numbers import integer_text
from symrel.cli import display, options
from symrel.systems.system import System


@click.command()
@options.on_system
@options.of
@click.option(
    "--variable",
    type=click.Choice(["q", "p"]),
    default="q",
    help="q, that a component fails (the default), or p, that it works.",
)
@options.method
@options.as_latex
@options.as_json
def poly(
    system: System, of: str, variable: str, method: str, as_latex: bool, as_json: bool
) -> None:
    """Print the reliability polynomial of SYSTEM, for identical components.

    \b
    Examples:
      symrel poly consecutive-2-out-of-6:F
      symrel poly 2oo3 --variable p --latex
      symrel poly 5-to-8-out-of-10:G --of unreliability --json
    """
    options.at_most_one(latex=as_latex, json=as_json)
    polynomial = system.polynomial(of, variable, method=method)
    left = f"{'R' if of == 'reliability' else 'U'}({variable})"
    if as_json:
        # Strings, because most JSON readers round integers beyond 2^53.
        coefficients = [integer_text(c) for c in polynomial.coefficients]
        display.show_json(system, of=of, variable=variable, coefficients=coefficients)
    elif as_latex:
        comment = display.heading(system)
        display.show(f"% {comment}", f"{left} = {polynomial.latex()}")
    else:
        event = "fails" if variable == "q" else "works"
        display.show(
            display.heading(system),
            f"Its {of}, if each component {event} with probability {variable}:",
            f"{left} = {polynomial}",
        )
