"""What calamine does not tell of a workbook, read from its XML, or by xlrd, beforehand.

It gives an empty cell for an error value and for a formula that was never calculated, and a
fraction for a percentage. It lays out a whole sheet in memory, however far away the last cell is.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from io import StringIO
from pathlib import PurePosixPath
from xml.etree.ElementTree import Element, fromstring, iterparse
from zipfile import ZipFile

import xlrd

from orchestrator.files.tables.sheet import UNCALCULATED, Cell


@dataclass
class Markup:
    height: int = 0
    width: int = 0
    marks: dict[Cell, str] = field(default_factory=dict)
    """What to read in place of calamine's value."""
    spans: list[tuple[Cell, int]] = field(default_factory=list)
    """Merged cells, each with its last row."""

    def reach(self, row: int, column: int) -> None:
        self.height, self.width = max(self.height, row), max(self.width, column + 1)


def _is_percentage(number_format: str) -> bool:
    return "%" in re.sub(r'"[^"]*"|\\.', "", number_format)


def _percentage(fraction: str | float) -> str:
    return f"{float(fraction) * 100:.12g} %"


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _attributes(element: Element) -> dict[str, str]:
    return {_local(name): value for name, value in element.attrib.items()}


def _elements(archive: ZipFile, part: str, *tags: str) -> Iterator[Element]:
    with archive.open(part) as file:
        for _, element in iterparse(file):
            if _local(element.tag) in tags:
                yield element
                element.clear()


def _cell_at(reference: str) -> Cell:
    column, digits = 0, reference.lstrip("ABCDEFGHIJKLMNOPQRSTUVWXYZ")
    for letter in reference.removesuffix(digits):
        column = column * 26 + ord(letter) - ord("A") + 1
    return int(digits), column - 1


def _excel_sheet(archive: ZipFile, part: str, percents: set[str]) -> Markup:
    markup, row = Markup(), 0
    for element in _elements(archive, part, "row"):
        row, column = int(element.get("r", row + 1)), -1
        for cell in element:
            row, column = _cell_at(cell.attrib["r"]) if "r" in cell.attrib else (row, column + 1)
            inside = {_local(child.tag): child.text for child in cell}
            value, kind = inside.get("v"), cell.get("t", "n")
            if inside:
                markup.reach(row, column)
            if kind == "e":
                markup.marks[row, column] = value or UNCALCULATED
            elif "f" in inside and value is None and kind != "str":
                markup.marks[row, column] = UNCALCULATED
            elif value and kind == "n" and cell.get("s") in percents:
                markup.marks[row, column] = _percentage(value)
    return markup


def _percent_styles(archive: ZipFile) -> set[str]:
    if "xl/styles.xml" not in archive.namelist():
        return set()
    styles, formats = fromstring(archive.read("xl/styles.xml")), {"9", "10"}
    for form in styles.iterfind("{*}numFmts/*"):
        if _is_percentage(form.get("formatCode", "")):
            formats.add(form.attrib["numFmtId"])
    used = enumerate(styles.iterfind("{*}cellXfs/*"))
    return {str(number) for number, style in used if style.get("numFmtId") in formats}


def _excel(archive: ZipFile) -> dict[str, Markup]:
    parts = {
        link.get("Id"): str(PurePosixPath("/xl", link.attrib["Target"]))[1:]
        for link in _elements(archive, "xl/_rels/workbook.xml.rels", "Relationship")
    }
    sheets = map(_attributes, _elements(archive, "xl/workbook.xml", "sheet"))
    percents = _percent_styles(archive)
    return {s["name"]: _excel_sheet(archive, parts[s["id"]], percents) for s in sheets}


def _open_percent_styles(archive: ZipFile) -> set[str]:
    formats, styles = set(), {}
    for part in sorted({"styles.xml", "content.xml"} & {*archive.namelist()}):
        for element in _elements(archive, part, "percentage-style", "style", "table-row"):
            about = _attributes(element)
            if _local(element.tag) == "percentage-style":
                formats.add(about["name"])
            elif "data-style-name" in about:
                styles[about["name"]] = about["data-style-name"]
    return {name for name, form in styles.items() if form in formats}


def _open_document(archive: ZipFile) -> dict[str, Markup]:
    percents = _open_percent_styles(archive)
    sheets, markup, row = {}, Markup(), 1
    for element in _elements(archive, "content.xml", "table-row", "table"):
        if _local(element.tag) == "table":
            sheets[_attributes(element)["name"]], markup, row = markup, Markup(), 1
            continue
        rows, column = int(_attributes(element).get("number-rows-repeated", 1)), 0
        for cell in element:
            about, text = _attributes(cell), "".join(cell.itertext()).strip()
            columns = int(about.get("number-columns-repeated", 1))
            if text or "value-type" in about:
                markup.reach(row + rows - 1, column + columns - 1)
            if about.get("value-type") == "error" or ("formula" in about and text[:1] == "#"):
                markup.marks[row, column] = text if text[:1] == "#" else UNCALCULATED
            elif "value" in about and (
                about.get("value-type") == "percentage" or about.get("style-name") in percents
            ):
                markup.marks[row, column] = _percentage(about["value"])
            if "number-rows-spanned" in about:
                markup.spans.append(((row, column), row + int(about["number-rows-spanned"]) - 1))
            column += columns
        row += rows
    return sheets


def markup_of_xls(content: bytes) -> dict[str, Markup]:
    book = xlrd.open_workbook(
        file_contents=content, formatting_info=True, ragged_rows=True, logfile=StringIO()
    )
    percents = {
        key for key, form in book.format_map.items() if _is_percentage(form.format_str or "")
    }
    sheets = {}
    for sheet in book.sheets():
        markup = sheets[sheet.name] = Markup()
        for row, cells in enumerate(sheet.get_rows(), start=1):
            for column, cell in enumerate(cells):
                if cell.ctype in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                    continue
                markup.reach(row, column)
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    markup.marks[row, column] = xlrd.error_text_from_code.get(cell.value, "#N/A")
                elif cell.ctype == xlrd.XL_CELL_NUMBER:
                    if book.xf_list[cell.xf_index].format_key in percents:
                        markup.marks[row, column] = _percentage(cell.value)
    return sheets


def markup_of(archive: ZipFile) -> dict[str, Markup]:
    """Of an .xlsx or .ods file, by the sheet's name."""
    return (_open_document if "content.xml" in archive.namelist() else _excel)(archive)
