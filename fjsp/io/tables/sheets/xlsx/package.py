"""What the sheets of a workbook share: their list, the strings and the formats."""

import posixpath
from collections.abc import Iterator
from io import BytesIO
from typing import NamedTuple
from xml.etree.ElementTree import Element, fromstring, iterparse
from zipfile import ZipFile

import defusedxml.ElementTree

from fjsp.io.tables.sheets.xlsx import values
from fjsp.io.tables.sheets.xlsx.markup import SEAL, is_set, local, text_of, unescaped
from fjsp.io.text.decoding import tidy


class Tab(NamedTuple):
    """A sheet, as the workbook lists it."""

    title: str
    part: str
    is_hidden: bool


class _Link(NamedTuple):
    kind: str
    part: str


class Package:
    """An open workbook.

    Attributes:
        tabs: Its sheets of cells, in order.
        has_escapes: Whether _x000D_ in its text stands for a character.
        strings: The texts that cells refer to by number.
        readers: How to read a number, by the style of its cell.
    """

    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        self._names = {_plain_path(name): name for name in archive.namelist()}
        main = _first(self._links(""), "officeDocument") or "xl/workbook.xml"
        book, links = self._root(main), self._links(main)
        self._calculation = book.find("{*}calcPr")
        self.tabs = list(_tabs(book, links))
        self.has_escapes = not self._is_from_first_release()
        self.strings = list(self._strings(_first(links, "sharedStrings") or "xl/sharedStrings.xml"))
        from_1904 = any(is_set(each, "date1904") for each in book.iterfind("{*}workbookPr"))
        styles = self._root(_first(links, "styles") or "xl/styles.xml", required=False)
        self.readers = _readers(styles, from_1904)

    def is_calculated(self, has_results: bool) -> bool:
        """Say whether a formula's 0 or empty text is its result, and not just a placeholder.

        Libraries that cannot calculate ask the spreadsheet to do so on opening, or say nothing of
        calculation. In the second case, only other formulas' results show that it was done.
        """
        if (settings := self._calculation) is None:
            return has_results
        unfinished = settings.get("calcCompleted") in ("0", "false")
        return not (is_set(settings, "fullCalcOnLoad") or unfinished)

    def seals(self) -> dict[str, str]:
        """Return the seals of its sheets by their titles. They are among its custom properties."""
        root = self._root("docProps/custom.xml", required=False)
        named = {each.get("name", ""): "".join(each.itertext()).strip() for each in root}
        return {
            name.removeprefix(SEAL): text for name, text in named.items() if name.startswith(SEAL)
        }

    def markup(self, part: str) -> bytes:
        """Return a part, which is safe to parse."""
        markup = self._archive.read(self._names[_plain_path(part)])
        # Entities can expand hugely. This parser refuses them, but is too slow for the rest.
        next(defusedxml.ElementTree.iterparse(BytesIO(markup), ["start"], forbid_dtd=True))
        return markup

    def _is_from_first_release(self) -> bool:
        """That release streamed its sheets through openpyxl, which escapes nothing."""
        if not self.tabs or self.tabs[0].title not in ("operations", "schedule"):
            return False
        top = self._beginning(self.tabs[0].part)
        is_streamed = b"<dimension" not in top and b'topLeftCell="A2"' in top
        return is_streamed and b"Openpyxl" in self._beginning("docProps/app.xml")

    def _beginning(self, part: str) -> bytes:
        if not self._has(part):
            return b""
        with self._archive.open(self._names[_plain_path(part)]) as file:
            return file.read(1000)

    def _has(self, part: str) -> bool:
        return _plain_path(part) in self._names

    def _root(self, part: str, required: bool = True) -> Element:
        if not required and not self._has(part):
            return Element("")
        return fromstring(self.markup(part))

    def _links(self, part: str) -> dict[str, _Link]:
        folder, name = posixpath.split(part)
        return {
            link.attrib["Id"]: _Link(
                posixpath.basename(link.attrib["Type"]),
                posixpath.join(folder, link.attrib["Target"]),
            )
            for link in self._root(f"{folder}/_rels/{name}.rels", required=False)
        }

    def _strings(self, part: str) -> Iterator[str]:
        for _, element in iterparse(BytesIO(self.markup(part))) if self._has(part) else ():
            if local(element.tag) == "si":
                yield tidy(text_of(element, self.has_escapes))
                element.clear()


def _plain_path(path: str) -> str:
    return posixpath.normpath(path.replace("\\", "/")).lstrip("/").lower()


def _first(links: dict[str, _Link], kind: str) -> str | None:
    return next((link.part for link in links.values() if link.kind == kind), None)


def _tabs(book: Element, links: dict[str, _Link]) -> Iterator[Tab]:
    for sheet in book.iterfind("{*}sheets/{*}sheet"):
        fields = {local(name): value for name, value in sheet.items()}
        # Old macro modules are listed as sheets that link to nothing.
        if fields.get("id") and (link := links[fields["id"]]).kind == "worksheet":
            is_hidden = fields.get("state", "visible") != "visible"
            yield Tab(unescaped(fields["name"]), link.part, is_hidden)


def _readers(styles: Element, from_1904: bool) -> dict[str | None, values.Reader]:
    epoch = values.EPOCH_1904 if from_1904 else values.EPOCH_1900
    patterns = {
        int(each.attrib["numFmtId"]): each.get("formatCode")
        for each in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    formats = (int(each.get("numFmtId", 0)) for each in styles.iterfind("{*}cellXfs/{*}xf"))
    readers: dict[str | None, values.Reader] = {
        str(style): values.reader_for(number, patterns.get(number), epoch)
        for style, number in enumerate(formats)
    }
    return readers | {None: readers.get("0", values.plain_number)}
