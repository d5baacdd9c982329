"""What a generated function says about itself."""

import textwrap
from decimal import ROUND_UP, Context

from symrel.algebra.escaping import printable
from symrel.formats.code.forms import Bound, Cascade, Diagram, Function, Machine, Sum
from symrel.formats.code.layout import COLUMNS

_METHODS = {
    Sum: "It sums terms of one sign, each a weight times powers of q and 1-q",
    Machine: "It runs the failure rule's automaton from the last component to the first, and "
    "mixes two probabilities with the weights q and 1-q for each state",
    Diagram: "It passes once over the BDDs of the system's modules, and mixes two probabilities "
    "with the weights q and 1-q for each node",
    Cascade: "It runs a chain of recurrences in which all terms have one sign",
}


def comment(function: Function, refusal: str) -> list[str]:
    """Lines of printable text. The writer must still escape what its language would read."""
    paragraphs = [
        printable(function.meaning),
        f"Written by symrel. {_METHODS[type(function.form)]}, so nothing cancels. "
        f"An argument outside its range {refusal}.",
    ]
    lines = [line for text in paragraphs for line in (*_wrapped(text), "")]
    lines += _promise(function.form.bound)
    if function.components:
        names = enumerate(function.components)
        lines += ["", *(f"{function.variable}s[{i}]: {printable(name)}" for i, name in names)]
    return lines


def _wrapped(text: str) -> list[str]:
    return textwrap.wrap(text, COLUMNS - 8, break_on_hyphens=False)


def _promise(bound: Bound) -> list[str]:
    roundings, underflows = bound
    relative = "|result - exact| <= K u / (1 - K u) |exact|"
    if underflows is None:
        lines = [
            "In IEEE doubles, as long as no intermediate value underflows or overflows,",
            f"    {relative}",
            f"with u = 2^-53 and K = {roundings}.",
        ]
    else:
        lines = [
            "In IEEE doubles, for the arguments as given,",
            f"    {relative} + A 2^-1074",
            f"with u = 2^-53, K = {roundings} and A = {underflows}.",
        ]
    if isinstance(roundings, int):
        error = Context(2, ROUND_UP).divide(roundings, 2**53 - roundings)
        lines.append(f"The factor before |exact| is at most {error:.2g}.")
    return lines
