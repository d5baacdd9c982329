"""Exact numbers from cells."""

import re

from gmpy2 import mpq

from symrel import budget
from symrel.algebra.numbers import Rational, read_number
from symrel.errors import InputError, TooLargeError, shown
from symrel.formats.tables.grid import Absolute, Stored, Table, Unusable, cell_at, option
from symrel.formats.tables.headings import has_other_scale, is_percent

_PLAIN = re.compile(r"[0-9]{1,20}\.[0-9]{1,40}")
_TERM = r"[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d+|(?: ?[*x\xd7\xb7] ?10)?\^[+-]?\d+)?"
_NUMBER = re.compile(rf"{_TERM}(?: ?/ ?{_TERM}(?:[., ]\d\d\d)*)? ?%?", re.IGNORECASE)
_DECIMALS = re.compile(r"\d+(?:e[+-]?\d+)?\s*%?", re.IGNORECASE)
_GROUPED = re.compile(r"(?<![\d.,])[1-9]\d{0,2}([., '])\d{3}(?:\1\d{3})*(?![\d.,])")
_DATE = re.compile(
    r"\d{1,4}([-./])\d\d?\1\d{1,4}\b.*|\d\d?[-. ]+[^\W\d]{3,4}\.?|[^\W\d]{3}[-. ]\d\d"
)
_RAISED = re.compile("[\u207b\u2070\xb9\xb2\xb3\u2074-\u2079]+")
_TYPOGRAPHY = {
    **{code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)},  # full-width forms
    **str.maketrans("\u2070\xb9\xb2\xb3\u2074\u2075\u2076\u2077\u2078\u2079", "0123456789"),
    **str.maketrans("\u207b\u2212\u2013\xa0\u2009\u202f\u2044\u2019", "---   /'"),
}
DATE_ADVICE = "spreadsheets turn 1/10 into a date, so format the cell as a number and type 0.1"


def is_number(cell: str) -> bool:
    """Whether a cell is written like a number, with either decimal mark."""
    return _NUMBER.fullmatch(_plain(cell)) is not None


def read_column(table: Table, index: int, what: str, decimal: str | None) -> list[Rational]:
    """The exact number in each row of a column. `what` names such a number in an error."""
    percent = holds_percentages(table, index)
    cells = table.column(index)
    if table.delimiter == "," and decimal != ".":
        _refuse_split_numbers(table, index, cells, percent)
    numbers = []
    size = 0
    for (row, _), cell in zip(table.rows, cells, strict=True):
        mark = "." if isinstance(cell, Stored) else decimal
        text = cell if mark == "." else cell.replace(",", ".")
        if _PLAIN.fullmatch(text) and not (mark == "," and "." in cell):
            number = mpq(text)
        else:
            try:
                text = spelled(cell, what, mark)
                number = read_number(text, what)
                # Each of many numbers such as 1e-999999 can fit where all of them do not.
                if (bits := number.numerator.bit_length() + number.denominator.bit_length()) > 999:
                    size += bits
                    budget.require(budget.Cost(size, size), "Holding the numbers up to here")
            except (InputError, TooLargeError) as error:
                raise type(error)(f"{table.place(row)}: {error}") from None
        if percent and not isinstance(cell, Absolute) and not text.endswith("%"):
            number /= 100
        numbers.append(number)
    return numbers


def holds_percentages(table: Table, index: int) -> bool:
    """Whether a column's heading marks percentages. Any other scale is an error."""
    heading = table.heading(index)
    if table.header and has_other_scale(heading):
        raise table.error(
            table.header[0],
            f"the heading {shown(heading)} scales its column; use plain numbers or percentages",
        )
    return is_percent(heading)


def _plain(cell: str) -> str:
    if not cell.isascii():
        cell = _RAISED.sub(r"^\g<0>", cell).translate(_TYPOGRAPHY)
    # These are the two ways to make a spreadsheet keep 1/10 as text.
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1]
    return cell.removeprefix("'")


def spelled(cell: str, what: str, decimal: str | None) -> str:
    """A cell in the spelling that `read_number` takes."""
    if isinstance(cell, Unusable):
        raise InputError(f"{what} is {cell}")
    if not cell:
        raise InputError(f"{what} is missing")
    text = _plain(cell)
    if _DATE.fullmatch(text):
        raise InputError(f"{what} is a date, {shown(cell)}; {DATE_ADVICE}")
    if "/" in text:
        text = _GROUPED.sub(lambda match: _ungrouped(match, what, decimal), text)
    if not is_number(text):
        return text
    if decimal and {".": ",", ",": "."}[decimal] in text:
        raise InputError(
            f"{what} is {shown(cell)}, but {option('decimal', decimal)} sets the other decimal mark"
        )
    return text.replace(",", ".")


def _ungrouped(match: re.Match[str], what: str, decimal: str | None) -> str:
    """A fraction's term such as 1,000 without its thousands separators."""
    digits, mark = match[0], match[1]
    if mark == decimal:
        return digits
    if decimal is None and mark in ".," and digits.count(mark) == 1:
        raise InputError(
            f"{what} is {shown(match.string)}, where {mark!r} may mark decimals or thousands; "
            f"give the decimal mark with {option('decimal', '.')} or {option('decimal', ',')}"
        )
    return digits.replace(mark, "")


def _refuse_split_numbers(table: Table, index: int, cells: list[str], percent: bool) -> None:
    """Stop where a comma between cells may be a decimal comma: 0,25 must not be read as 0."""
    if not any(map(str.isdigit, cells)):
        return
    if index and all(map(str.isdigit, cells)):
        before = table.column(index - 1)
        if all(cell.rpartition(" ")[2] == "0" for cell in before):
            raise split_number_error(table, table.rows[0][0], f"0,{cells[0]}")
    pairs = [
        (row, cell, after)
        for (row, others), cell in zip(table.rows, cells, strict=True)
        if _DECIMALS.fullmatch(after := cell_at(others, index + 1))
    ]
    if not all(cell.isdigit() for _, cell, _ in pairs):
        return  # the next column has numbers of its own
    if percent and len(pairs) == len(cells):
        # Whole percentages beside a full column of numbers are ordinary, but 0,5 and 1,05 are not.
        pairs = [pair for pair in pairs if pair[1] == "0" or re.match(r"0\d", pair[2])]
    if pairs:
        row, cell, after = pairs[0]
        raise split_number_error(table, row, f"{cell},{after}")


def split_number_error(table: Table, row: int, text: str) -> InputError:
    """The error for `text`, whose comma may or may not separate two cells."""
    return table.error(
        row,
        f"{shown(text)} may be one number with a decimal comma or two cells; put a number in "
        f"quotes, or use {option('decimal', '.')} if these are two cells",
    )
