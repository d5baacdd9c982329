"""Reading the sheets of an xlsx workbook.

The XML is streamed here rather than through openpyxl's reader, which is several times slower,
pads rows and columns that the file merely declares, and cannot tell an empty cell from a formula
without a value in one pass.
"""

import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Callable
from functools import cache
from typing import TypeAlias
from xml.parsers import expat

from symrel import budget
from symrel.errors import InputError, SymrelError, shown
from symrel.formats.tables.cells import DATE_ADVICE
from symrel.formats.tables.grid import Absolute, Row, Stored, Table, Unusable

_Attributes: TypeAlias = dict[str, str]
_Style: TypeAlias = Callable[[str], str]
"""Makes a cell from the digits of a number, as its number format demands."""

_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, expat.ExpatError, EOFError, OSError),
    *(LookupError, ValueError, RuntimeError),
)
_ADVICE = "Delete the rows, columns and sheets that are not needed, or save the table as CSV."
_LITERAL = re.compile(r'"[^"]*"|[\\_*].')
_ESCAPE = re.compile(r"_x(00[0-9A-F]{2})_")
_DATE = Unusable(f"a date; {DATE_ADVICE}")
_UNCOMPUTED = Unusable("a formula without a value; open the file in a spreadsheet and save it")
# The built-in date formats of East Asian locales, which openpyxl does not list.
_LOCAL_DATES = {*range(27, 37), *range(50, 59)}


def read_workbook(data: bytes, source: str, sheet: str | None) -> dict[str, Table]:
    """The sheet called `sheet`, or else every visible sheet, by name."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return _Workbook(archive, source).tables(sheet)
    except SymrelError:
        raise
    except _DAMAGE as error:
        raise InputError(f"{source} is a damaged xlsx workbook: {shown(error, 100)}") from None


class _Workbook:
    def __init__(self, archive: zipfile.ZipFile, source: str) -> None:
        self.archive, self.source = archive, source
        self.size = 0

    def tables(self, wanted: str | None) -> dict[str, Table]:
        main = self._main_part()
        links = self._links(main)
        parts = dict(links.values())
        sheets = self._sheets(main, links, wanted)
        strings = self._strings(parts["sharedStrings"]) if "sharedStrings" in parts else []
        styles = self._styles(parts["styles"]) if "styles" in parts else {}
        tables = {}
        for name, part in sheets.items():
            reader = _Cells(self, strings, styles)
            self._parse(part, reader.start, reader.end, reader.pieces.append)
            tables[name] = Table(f"{self.source}, sheet {shown(name)}", "row", reader.rows)
        return tables

    def charge(self, size: int) -> None:
        """Count `size` more bytes of XML, or cells that they imply, against the budget."""
        self.size += size
        cost = budget.Cost(2 * self.size, 10 * self.size)
        budget.require(cost, f"Unpacking {self.source}", _ADVICE)

    def _main_part(self) -> str:
        main = ""
        if "_rels/.rels" in self.archive.namelist():
            main = dict(self._links("").values()).get("officeDocument", "")
        if not posixpath.basename(main).startswith("workbook") or not main.endswith(".xml"):
            raise InputError(
                f"{self.source} is an archive or document, but not an xlsx workbook; "
                "save the table as xlsx or CSV"
            )
        return main

    def _links(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and path of each part that `part` refers to, by identifier."""
        folder, name = posixpath.split(part)
        return {
            link["Id"]: (
                posixpath.basename(link["Type"]),
                posixpath.normpath(posixpath.join(folder, link["Target"])).lstrip("/"),
            )
            for tag, link in self._elements(posixpath.join(folder, "_rels", f"{name}.rels"))
            if tag == "Relationship"
        }

    def _sheets(
        self, main: str, links: dict[str, tuple[str, str]], wanted: str | None
    ) -> dict[str, str]:
        parts, visible = {}, {}
        for tag, sheet in self._elements(main):
            if tag == "sheet":
                kind, part = links[{_local(key): value for key, value in sheet.items()}["id"]]
                if kind == "worksheet":
                    parts[sheet["name"]] = part
                    if sheet.get("state", "visible") == "visible":
                        visible[sheet["name"]] = part
        if wanted is None:
            return visible
        for name, part in parts.items():
            if name.strip().casefold() == wanted.strip().casefold():
                return {name: part}
        names = ", ".join(map(shown, parts))
        raise InputError(f"{self.source} has no sheet {shown(wanted)}; its sheets are {names}")

    def _strings(self, part: str) -> list[str]:
        reader = _Strings()
        self._parse(part, reader.start, reader.end, reader.pieces.append)
        return reader.strings

    def _styles(self, part: str) -> dict[str, _Style]:
        codes: dict[int, str] = {}
        formats: list[int] = []
        section = ""
        for tag, attributes in self._elements(part):
            if tag in ("numFmts", "cellStyleXfs", "cellXfs", "dxfs"):
                section = tag
            elif (section, tag) == ("numFmts", "numFmt"):
                codes[int(attributes["numFmtId"])] = attributes["formatCode"]
            elif (section, tag) == ("cellXfs", "xf"):
                formats.append(int(attributes.get("numFmtId", 0)))
        return {str(i): _style(number, codes.get(number)) for i, number in enumerate(formats)}

    def _elements(self, part: str) -> list[tuple[str, _Attributes]]:
        found: list[tuple[str, _Attributes]] = []
        self._parse(part, lambda tag, attributes: found.append((_local(tag), attributes)))
        return found

    def _parse(
        self,
        part: str,
        start: Callable[[str, _Attributes], None],
        end: Callable[[str], None] | None = None,
        text: Callable[[str], None] | None = None,
    ) -> None:
        # zipfile unpacks no more than the declared size, so that size can be trusted.
        self.charge(self.archive.getinfo(part).file_size)
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler = start
        parser.EndElementHandler = end
        parser.CharacterDataHandler = text
        parser.StartDoctypeDeclHandler = _refuse_doctype
        with self.archive.open(part) as stream:
            while block := stream.read(2**20):
                parser.Parse(block)
        parser.Parse(b"", True)


class _Strings:
    """Collects the workbook's shared strings."""

    def __init__(self) -> None:
        self.strings: list[str] = []
        self.pieces: list[str] = []
        self.runs: list[str] = []

    def start(self, tag: str, attributes: _Attributes) -> None:
        self.pieces.clear()

    def end(self, tag: str) -> None:
        tag = _local(tag)
        if tag == "t":
            self.runs.append("".join(self.pieces))
        elif tag == "rPh":  # a pronunciation guide, not part of the text
            self.runs.pop()
        elif tag == "si":
            self.strings.append(_text("".join(self.runs)))
            self.runs.clear()


class _Cells:
    """Collects one sheet's rows."""

    def __init__(self, book: _Workbook, strings: list[str], styles: dict[str, _Style]) -> None:
        self.book, self.strings, self.styles = book, strings, styles
        self.rows: list[Row] = []
        self.pieces: list[str] = []
        self.cells: list[str] = []
        self.row = self.column = 0
        self.attributes: _Attributes = {}
        self.value = ""
        self.formula = self.computed = False

    def start(self, tag: str, attributes: _Attributes) -> None:
        self.pieces.clear()
        tag = _local(tag)
        if tag == "c":
            self.attributes, self.value = attributes, ""
            self.formula = self.computed = False
            place = attributes.get("r")
            self.column = _column(place.rstrip("0123456789")) if place else self.column + 1
        elif tag == "row":
            self.row = int(attributes.get("r", self.row + 1))
            self.cells, self.column = [], 0
        elif tag == "dimension":
            self._check_dimension(attributes.get("ref", ""))

    def end(self, tag: str) -> None:
        tag = _local(tag)
        if tag == "v" or tag == "t":
            self.value += "".join(self.pieces)
            self.computed = True
        elif tag == "c":
            if cell := self._cell():
                if gap := self.column - 1 - len(self.cells):
                    self._pad(gap)
                self.cells.append(cell)
        elif tag == "row":
            is_comment = self.cells and self.cells[-1][:2] == "# " and not any(self.cells[:-1])
            if self.cells and not is_comment:
                self.rows.append((self.row, self.cells))
        elif tag == "f":
            self.formula = True

    def _pad(self, gap: int) -> None:
        if gap < 0:
            raise ValueError(f"the cells of row {self.row} are out of order")
        if gap > 10:
            self.book.charge(gap)
        self.cells += [""] * gap

    def _cell(self) -> str:
        kind, value = self.attributes.get("t", "n"), self.value
        if not value:
            return _UNCOMPUTED if self.formula and not (self.computed and kind == "str") else ""
        if kind == "n":
            digits = _digits(value)
            cell = self.styles.get(self.attributes.get("s", "0"), Stored)(digits)
            if len(value) > 15 and isinstance(cell, Stored) and float(digits) != float(value):
                cell.unrounded = cell.replace(digits, repr(float(value)))
            return cell
        if kind == "s":
            return self.strings[int(value)]
        if kind == "b":
            return Unusable(f"{'FALSE' if value == '0' else 'TRUE'}, not a number or text")
        if kind == "e":
            return Unusable(f"the spreadsheet error {value}")
        return _DATE if kind == "d" else _text(value)

    def _check_dimension(self, extent: str) -> None:
        if corner := re.search(r"([A-Z]{1,3})(\d{1,30})$", extent):
            budget.require(
                budget.Cost(_column(corner[1]) * int(corner[2])),
                f"Reading the cells {extent} that {self.book.source} declares",
                _ADVICE,
            )


def _refuse_doctype(*_: object) -> None:
    # No spreadsheet writes one, and its entities could expand without bound.
    raise ValueError("its XML declares a document type")


@cache
def _local(tag: str) -> str:
    return tag.rpartition(":")[2]


@cache
def _column(letters: str) -> int:
    from openpyxl.utils import column_index_from_string

    return column_index_from_string(letters)


def _text(text: str) -> str:
    if "_x" in text:
        text = _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)
    return text.strip()


def _digits(stored: str) -> str:
    """The decimal that a stored double stands for: 0.10000000000000001 is 0.1."""
    if len(stored) < 16:
        return stored.strip().removesuffix(".0")
    number = float(stored)
    # Arithmetic leaves noise past the 15 digits that a spreadsheet shows: 1-0.07 is not 0.93.
    # Rounding to a whole number would lose all that a value such as 1 - 1e-16 says.
    rounded = f"{number:.15g}"
    if rounded == f"{number:.12g}" and not rounded.isdigit():
        return rounded
    return repr(number).removesuffix(".0")


def _style(number: int, code: str | None) -> _Style:
    from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format

    if code is None:
        code = "d" if number in _LOCAL_DATES else BUILTIN_FORMATS.get(number, "")
    if is_date_format(code):
        return lambda digits: _DATE
    if "%" in _LITERAL.sub("", code):
        return Absolute
    if "%" in code.replace("_%", ""):  # a literal sign, as in 0.0"%", shows 1.5 as 1.5%
        return lambda digits: Stored(f"{digits}%")
    return Stored
