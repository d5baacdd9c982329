"""Pieces of source text that read the same in Python and in C."""

import textwrap
from collections.abc import Iterable

COLUMNS = 92


def repeated(letter: str, exponent: int) -> list[str]:
    """A power as its factors."""
    return [letter] * exponent


def looked_up(letter: str, exponent: int) -> list[str]:
    """A power as an entry in the list of powers."""
    return [letter] * exponent if exponent < 2 else [f"{letter}_to[{exponent}]"]


def filled(items: Iterable[object], indent: int = 8) -> str:
    """Items between commas, in lines that break only between two of them or inside a long sum."""
    lines = [""]
    for item in items:
        if lines[-1] and indent + len(f"{lines[-1]} {item},") > COLUMNS:
            lines.append("")
        lines[-1] += f" {item}," if lines[-1] else f"{item},"
    return "\n".join(folded(line, indent) for line in lines)


def folded(code: str, indent: int) -> str:
    """An expression inside brackets, indented and broken into lines."""
    margin = " " * indent
    if indent + len(code) <= COLUMNS:
        return margin + code
    return textwrap.fill(
        code, COLUMNS, initial_indent=margin, subsequent_indent=margin, break_on_hyphens=False
    )
