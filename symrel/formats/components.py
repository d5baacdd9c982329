"""Reading components and their probabilities from a file."""

import os
import re

from symrel.algebra.numbers import Rational
from symrel.errors import InputError, shown
from symrel.formats.tables.cells import is_number, read_column
from symrel.formats.tables.columns import PROB, column_called, kind_of, listed, same_heading
from symrel.formats.tables.files import read_table
from symrel.formats.tables.grid import Table, Unusable, cell_at, option
from symrel.formats.tables.headings import heading_key, is_percent
from symrel.formats.tables.json_text import KEY_HEADING
from symrel.systems.chances import in_order, numbered
from symrel.systems.table import ComponentTable

# The patterns match a heading's key: its letters and digits, in lower case.
_VALUE = re.compile(f"{PROB}|values?")
_THING = (
    "(?:component|comp|part|item|element|unit|device|equipment|asset|node|edge|pump|valve"
    "|(?:basic)?event)s?"
)
_NAMES = [  # the best first
    re.compile(f"(?:{_THING})?names?"),
    re.compile("components?"),
    re.compile(f"(?:{_THING})?(?:labels?|tags?|ids?)|{_THING}"),
    re.compile(f"(?:{_THING})?(?:no|nr|num|number|index|position|pos)|i|{KEY_HEADING}"),
]
_NOT_NAMES = re.compile(
    "notes?|comments?|remarks?|type|kind|class|category|group|location|site|model|vendor|status"
    "|manufacturer|date|year|age|cost|price|weight|count|quantity|qty|rank|priority|mtbf|mttf"
)
_SUMMARY = re.compile(r"(?:(?:grand |sub)?total|sum|average|mean):?", re.IGNORECASE)
_MEANING = {"q": "failure probability", "p": "reliability"}
_SAMPLE_ROWS = 200


def read_components(
    path: str | os.PathLike[str],
    *,
    holds: str | None = None,
    column: str | int | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> ComponentTable:
    """Read exact probabilities from CSV, TSV, xlsx, JSON or a file of one number a line.

    A heading such as `q` or `reliability` tells which probability a column holds. Without one,
    `holds` must: "q" for the probability of failing, "p" for that of working. `column` picks
    the column by its heading or its number, counted from 1, and `sheet` picks a workbook's
    sheet. `encoding` and `decimal` ("." or ",") replace what would be detected.
    """
    if holds not in (None, "q", "p"):
        raise InputError(f'holds (--holds) must be "q" (fails) or "p" (works), not {shown(holds)}')
    if isinstance(column, bool) or not isinstance(column, str | int | None) or column == "":
        raise InputError(f"column (--column) must be a heading or a number, not {shown(column)}")
    # Small numbers count columns; a larger one, such as a year, can only be a heading.
    if isinstance(column, str) and re.fullmatch(r"\s*-?[0-9]{1,3}\s*", column):
        column = int(column)

    def is_heading(cell: str) -> bool:
        return same_heading(cell, column) if isinstance(column, str) else kind_of(cell) is not None

    table = read_table(path, is_heading, sheet=sheet, encoding=encoding, decimal=decimal)
    indexes = _value_columns(table, column)
    kinds = _column_kinds(table, indexes, holds)
    _refuse_data_in_titles(table, indexes[0])
    name_index = _name_column(table, indexes)
    _refuse_missing_values(table, indexes, name_index)
    q = _failure_probabilities(table, indexes[0], kinds[0], decimal)
    for index, kind in zip(indexes[1:], kinds[1:], strict=True):
        other = _failure_probabilities(table, index, kind, decimal)
        if other != q:
            row = next(row for (row, _), a, b in zip(table.rows, q, other, strict=True) if a != b)
            pair = [indexes[0], index]
            raise table.error(
                row, f"the columns {listed(table, pair)} disagree; {_choose(table, pair[0])}"
            )
    names = None if name_index is None else _names(table, name_index)
    if not names or not (order := _stated_order(table, indexes, decimal)):
        return ComponentTable(tuple(q), names)
    placed = ComponentTable(tuple(q[i] for i in order), tuple(names[i] for i in order))
    if in_order(placed).q != placed.q:
        raise table.error(0, "two columns number the components differently; delete one")
    return placed


def _stated_order(table: Table, taken: list[int], decimal: str | None) -> list[int] | None:
    """The rows by a column that numbers them, which survives the sorting of a spreadsheet."""
    ranks = enumerate(map(_name_rank, table.headings))
    columns = [i for i, rank in ranks if rank == len(_NAMES) - 1 and i not in taken]
    for index in columns:
        cells = table.column(index)
        if "pos" in heading_key(table.heading(index)) and all(map(is_number, cells)):
            places = read_column(table, index, "the position", decimal)
            if len(set(places)) == len(places):
                return sorted(range(len(cells)), key=places.__getitem__)
    return next(filter(None, (numbered(table.column(index)) for index in columns)), None)


def _value_columns(table: Table, column: str | int | None) -> list[int]:
    """The columns that hold probabilities. Several must agree."""
    if isinstance(column, int):
        if not 1 <= column <= table.width:
            raise table.error(0, f"no column {shown(column)}; they are 1 to {table.width}")
        return [column - 1]
    if column is not None:
        return [column_called(table, column)]
    known = [i for i, heading in enumerate(table.headings) if kind_of(heading)]
    return known or [_only_numeric_column(table)]


def _only_numeric_column(table: Table) -> int:
    sample = [cells for _, cells in table.rows[:_SAMPLE_ROWS]]
    numeric = sorted({i for cells in sample for i, cell in enumerate(cells) if is_number(cell)})
    numeric = [i for i in numeric if _name_rank(table.heading(i)) is None]
    plain = [i for i, text in enumerate(table.headings) if _VALUE.fullmatch(heading_key(text))]
    if len(plain) == 1:
        return plain[0]
    first = _first_column(table)
    if len(numeric) > 1 and numeric[0] == first and _is_numbering(table.column(first)):
        del numeric[0]
    if len(numeric) > 1:
        problem = f"the columns {listed(table, numeric)} all hold numbers"
        advice = _choose(table, numeric[-1])
        if len(table.rows) == 1 and table.header is None:
            advice = "write one number a line"
        raise table.error(0, f"{problem}; {advice}")
    # Without any numbers, reading the last column reports what stands there instead.
    return numeric[0] if numeric else table.width - 1


def _column_kinds(table: Table, indexes: list[int], holds: str | None) -> list[str]:
    kinds = [kind for index in indexes if (kind := kind_of(table.heading(index)))]
    heading = table.heading(indexes[0])
    row = table.header[0] if table.header else 0
    if kinds and holds and holds not in kinds:
        raise table.error(
            row,
            f"the heading {shown(heading)} says that the column holds each component's "
            f"{_MEANING[kinds[0]]}, but {option('holds', holds)} says the opposite",
        )
    if kinds:
        return kinds
    if holds:
        return [holds]
    subject = f"the heading {shown(heading)} does not say" if heading else "no heading says"
    is_rate = re.search("rate|lambda|mt[bt]f", heading_key(heading))
    rate = " (a rate is not a probability: convert it first)" if is_rate else ""
    raise table.error(
        row,
        f"{subject} which probability the numbers are{rate}; head them q or p, or use "
        f"{option('holds', 'q')} for failing or {option('holds', 'p')} for working",
    )


def _refuse_data_in_titles(table: Table, index: int) -> None:
    """Stop if what stands above the header may be a component, which would be lost."""
    if table.header is None:
        return
    certain = kind_of(table.heading(index)) is not None
    for row, cells in table.titles:
        cell = cell_at(cells, index)
        adjacent = row == table.header[0] - 1
        if is_number(cell) and (not certain or (adjacent and not cell.isdigit())):
            raise table.error(
                row,
                f"{shown(cell)} stands above what looks like the header, {table.unit} "
                f"{table.header[0]}; move it below, or start it with '# ' if it is a note",
            )


def _refuse_missing_values(table: Table, indexes: list[int], name_index: int | None) -> None:
    for index in indexes:
        if "" in (cells := table.column(index)):
            row, others = table.rows[cells.index("")]
            name = "" if name_index is None else cell_at(others, name_index)
            problem = f"{shown(name) if name else 'the component'} has no probability"
            if len(indexes) > 1:
                problem += f" in column {listed(table, [index])}; {_choose(table, indexes[0])}"
            elif table.unit != "item":
                problem += f"; fill it in, or start the {table.unit} with '# ' if it is a note"
            raise table.error(row, problem)


def _failure_probabilities(
    table: Table, index: int, kind: str, decimal: str | None
) -> list[Rational]:
    what = f"the {_MEANING[kind]}"
    values = read_column(table, index, what, decimal)
    if min(values) < 0 or max(values) > 1:
        at = next(i for i, value in enumerate(values) if not 0 <= value <= 1)
        row, cells = table.rows[at]
        percent = is_percent(table.heading(index)) or "%" in cells[index]
        problem = f"{what} must be between 0 and {'100%' if percent else 1}"
        hint = "; mark percentages with % in the cells or the heading"
        hint = hint if not percent and 1 < values[at] <= 100 else ""
        raise table.error(row, f"{problem}, not {shown(cells[index])}{hint}")
    return values if kind == "q" else [1 - value for value in values]


def _name_rank(heading: str) -> int | None:
    key = "no" if heading == "#" else heading_key(heading)
    return next((rank for rank, pattern in enumerate(_NAMES) if pattern.fullmatch(key)), None)


def _name_column(table: Table, taken: list[int]) -> int | None:
    """The column headed as names are, or else the first one before the values that can be."""
    ranked = sorted(
        (rank, i)
        for i, heading in enumerate(table.headings)
        if i not in taken and (rank := _name_rank(heading)) is not None
    )
    found = [i for _, i in ranked if any(table.column(i))]
    if not found:
        before = range(_first_column(table), taken[0] if table.header else table.width)
        found = [i for i in before[:10] if i not in taken and _could_be_names(table, i)]
    # Of `id` and `name`, the one that tells the components apart serves.
    distinct = (i for i in found if len(set(table.column(i)) - {""}) == len(table.rows))
    return found[0] if len(found) == 1 else next(distinct, found[0] if found else None)


def _could_be_names(table: Table, index: int) -> bool:
    heading, cells = table.heading(index), table.column(index)
    if kind_of(heading) or _NOT_NAMES.fullmatch(heading_key(heading)):
        return False
    if index == _first_column(table) and _is_numbering(cells):
        return True
    is_note = index > _first_column(table) and not all(cells)
    return not is_note and any(
        cell and not is_number(cell) and not isinstance(cell, Unusable) for cell in cells
    )


def _is_numbering(cells: list[str]) -> bool:
    return all(map(str.isdigit, filter(None, cells))) and any(cells)


def _first_column(table: Table) -> int:
    """The first column in use: a sheet's table need not start in column A."""
    sample = (cells for _, cells in table.rows[:_SAMPLE_ROWS])
    return min(next((i for i, cell in enumerate(cells) if cell), 0) for cells in sample)


def _names(table: Table, index: int) -> tuple[str, ...]:
    rows: dict[str, int] = {}
    for (row, _), name in zip(table.rows, table.column(index), strict=True):
        if isinstance(name, Unusable):
            raise table.error(row, f"the name is {name}")
        if not name:
            raise table.error(row, "the component has no name, unlike the others")
        if rows.setdefault(name, row) != row:
            raise table.error(row, f"the name {shown(name)} is also in {table.unit} {rows[name]}")
    if _SUMMARY.fullmatch(name):
        raise table.error(row, f"{shown(name)} looks like a summary; delete or rename it")
    return tuple(map(str, rows))


def _choose(table: Table, index: int) -> str:
    heading = table.heading(index)
    usable = heading and not heading.isdigit() and table.headings.count(heading) == 1
    return f"choose one, such as {option('column', heading if usable else index + 1)}"
