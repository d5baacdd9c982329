"""What every file format is read into: rows of text cells that remember where they stand."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeAlias

from symrel.errors import InputError

Row: TypeAlias = tuple[int, list[str]]
"""A row's number in the file and its trimmed cells. Rows may differ in length."""

HeadingTest: TypeAlias = Callable[[str], bool]
"""Whether a cell is the heading of a column that the caller looks for."""


class Stored(str):
    """A number that the file stores as a number, so its decimal mark is always a point."""

    unrounded: str | None = None
    """The stored double in full, where the text leaves out its last digits as noise."""


class Absolute(Stored):
    """A stored 0.015 that a spreadsheet shows as 1.5%. A heading's (%) does not scale it again."""


class Unusable(str):
    """A cell that holds neither text nor a number. The string says what it holds instead."""


@dataclass(frozen=True)
class Table:
    """The rows of one file or sheet that are not blank."""

    source: str
    """The file, and the sheet if there is one, as a message names them."""
    unit: str
    """What the rows' numbers count: "line", "row" or "item"."""
    rows: list[Row]
    header: Row | None = None
    titles: list[Row] = field(default_factory=list)
    """The rows above the header."""
    delimiter: str | None = None
    """What separates the cells of a text file."""

    @property
    def headings(self) -> list[str]:
        return self.header[1] if self.header else []

    @property
    def width(self) -> int:
        return max(len(self.headings), max((len(cells) for _, cells in self.rows), default=0))

    def heading(self, index: int) -> str:
        return cell_at(self.headings, index)

    def column(self, index: int) -> list[str]:
        return [cells[index] if index < len(cells) else "" for _, cells in self.rows]

    def place(self, number: int) -> str:
        """A row as a message names it. Number 0 is the table as a whole."""
        return f"{self.source}, {self.unit} {number}" if number else self.source

    def error(self, number: int, problem: str) -> InputError:
        return InputError(f"{self.place(number)}: {problem}")


def cell_at(cells: list[str], index: int) -> str:
    return cells[index] if index < len(cells) else ""


def option(name: str, value: str | int) -> str:
    """An option as a message spells it, for Python and for the command line."""
    if isinstance(value, int):
        return f"{name}={value} (--{name} {value})"
    word = value if re.fullmatch(r"[\w.,-]+", value) else f'"{value}"'
    return f'{name}="{value}" (--{name} {word})'
