"""`symrel cutsets`."""

from itertools import islice

import click

from symrel import budget
from symrel.algebra.escaping import printable
from symrel.algebra.numbers import integer_text, read_integer
from symrel.analysis.cut_sets import minimal_cut_sets
from symrel.cli import display, options
from symrel.systems.system import System

_NAME_STEPS = 50
_NAME_BYTES = 250


@click.command()
@options.on_system
@click.option(
    "--limit", "most", metavar="N", default="20", help="List at most N sets (default: 20)."
)
@click.option("--max-order", "largest", metavar="K", help="List only sets of at most K components.")
@options.as_json
def cutsets(system: System, most: str, largest: str | None, as_json: bool) -> None:
    """Count the minimal cut sets of SYSTEM by order, and list the smallest.

    The counts always cover all sets, however few are listed. SYSTEM must be coherent.

    \b
    Examples:
      symrel cutsets consecutive-2-out-of-5:F
      symrel cutsets ladder-2x30 --limit 0
      symrel cutsets plant.xml --max-order 2 --limit 1000 --json
    """
    limit = read_integer(most, "--limit", least=0)
    max_order = None if largest is None else read_integer(largest, "--max-order", least=0)
    cuts = minimal_cut_sets(system)
    counts, length, names = cuts.count_by_order(), 0, 0
    for order, count in counts.items():
        if max_order is None or order <= max_order:
            taken = min(count, limit - length)
            length, names = length + taken, names + taken * (order + 1)
    size = budget.magnitude(names)
    cost = budget.Cost(_NAME_STEPS * size, _NAME_BYTES * size)
    budget.require(cost, "The list of cut sets", "Lower --limit or --max-order.")
    places = {component: place for place, component in enumerate(system.components)}
    listed = [[str(c) for c in sorted(cut, key=places.__getitem__)] for cut in islice(cuts, length)]
    total = integer_text(sum(counts.values()))
    if as_json:
        # Strings, because most JSON readers round integers beyond 2^53.
        by_order = {str(order): integer_text(count) for order, count in counts.items()}
        display.show_json(system, count=total, count_by_order=by_order, cut_sets=listed)
        return
    display.show(
        display.heading(system),
        f"It has {total} minimal cut set{'s' * (total != '1')}.",
        *["order  count"] * bool(counts),
        *(f"{order:>5}  {integer_text(count)}" for order, count in counts.items()),
        *["All of them:" if str(length) == total else f"The first {length}:"] * bool(listed),
        *(printable("{" + ", ".join(cut) + "}") for cut in listed),
    )
