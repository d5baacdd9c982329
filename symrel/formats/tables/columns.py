"""Finding a table's columns by their headings, and naming them in a message."""

import re
from collections.abc import Iterable

from symrel.errors import shown
from symrel.formats.tables.grid import Table, option
from symrel.formats.tables.headings import heading_key

# The patterns match a heading's key: its letters and digits, in lower case.
PROB = "prob(?:ability|abilities|s)?"
_PERIOD = r"(?:(?:per|on|at|in|over|after)?\d*(?:demand|mission|h|hours?|days?|months?|years?))?"
_KINDS = {
    letter: re.compile(
        f"(?:component)?(?:{letter}i?|{letter}?"
        f"(?:{noun}(?:y|ies)|{event}{PROB}|(?:p|{PROB})(?:of)?{event}){_PERIOD}{letter}?)"
    )
    for letter, noun, event in (
        ("q", "unreliabilit", "fail(?:ures?|ing|s)?"),
        ("p", "reliabilit", "(?:success|survival|work(?:s|ing)?)"),
    )
}


def kind_of(heading: str) -> str | None:
    """Which probability a heading names: "q", "p" or neither."""
    key = heading_key(heading)
    return next((kind for kind, pattern in _KINDS.items() if pattern.fullmatch(key)), None)


def column_called(table: Table, wanted: str) -> int:
    """The one column with this heading."""
    found = [i for i, heading in enumerate(table.headings) if heading == wanted.strip()]
    found = found or [i for i, text in enumerate(table.headings) if same_heading(text, wanted)]
    if len(found) > 1:
        problem = f"several columns are called {shown(wanted)}"
        raise table.error(0, f"{problem}; choose one, such as {option('column', found[0] + 1)}")
    if not found:
        have = f"the columns are {listed(table, range(len(table.headings)))}"
        have = have if any(table.headings) else "the table has no header"
        raise table.error(0, f"no column is called {shown(wanted)}; {have}")
    return found[0]


def listed(table: Table, indexes: Iterable[int]) -> str:
    """These columns, by heading or else by number."""
    labels = [shown(text) if (text := table.heading(i)) else str(i + 1) for i in indexes]
    return ", ".join(labels if len(labels) <= 12 else [*labels[:12], "..."])


def same_heading(heading: str, wanted: str) -> bool:
    """Whether two headings differ only in case, punctuation or unit."""
    return (heading_key(heading) or heading) == (heading_key(wanted) or wanted)
