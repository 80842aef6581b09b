"""Read the HTML table that a web application calls its Excel download. A line is a table's row."""

import email
import email.policy
from collections.abc import Iterator
from dataclasses import dataclass, field
from html.parser import HTMLParser
from pathlib import Path

import polars as pl

from pidrp.feeds.faults import UnreadableError
from pidrp.feeds.readers.context import ReadContext
from pidrp.feeds.readers.decoding import read_document
from pidrp.feeds.readers.merged_cells import Merge
from pidrp.feeds.readers.rows import Sheet, read_sheets
from pidrp.feeds.readers.sheet_size import require_room

# The most that browsers allow.
WIDEST_SPAN = 1000


def read_html(path: Path, context: ReadContext) -> Iterator[pl.DataFrame]:
    parser = _TableParser()
    parser.feed(_out_of_archive(read_document(path, context)))
    parser.close()
    if parser.open_tables:
        raise UnreadableError("a whole HTML table, but it is cut off before </table>")
    if not (tables := [table for table in parser.tables if table.rows]):
        raise UnreadableError("a table, but this web page has none; it may be an error or a login")
    return read_sheets({str(number): table for number, table in enumerate(tables, 1)}, context)


def _out_of_archive(text: str) -> str:
    """SAP and Excel wrap the page in MIME, as MHTML."""
    if not text.lstrip()[:20].lower().startswith("mime-version:"):
        return text
    message = email.message_from_bytes(text.lstrip().encode(), policy=email.policy.default)
    pages = [part for part in message.walk() if part.get_content_type() == "text/html"]
    try:
        return "".join(page.get_content() for page in pages)
    except LookupError as error:
        raise UnreadableError(f"a web archive that can be decoded ({error})") from None


@dataclass
class _Table(Sheet):
    # By column, the number of the last row that a cell above reaches.
    spanning: dict[int, int] = field(default_factory=dict)
    widest: int = 0
    # The cell that is open, with its spans across and down.
    words: list[str] | None = None
    spans: tuple[int, int] = (1, 1)

    def start_row(self) -> None:
        self.end_cell()
        self.rows.append([])
        self._take_from_above()

    def start_cell(self, across: int, down: int) -> None:
        self.end_cell()
        if not self.rows:
            self.start_row()
        self.words, self.spans = [], (across, down)

    def end_cell(self) -> None:
        if self.words is None:
            return
        row, (across, down) = self.rows[-1], self.spans
        if self.spans != (1, 1):
            top, left = len(self.rows) - 1, len(row)
            self.merges.append(Merge(top, left, top + down - 1, left + across - 1))
        for text in [" ".join("".join(self.words).split()), *[""] * (across - 1)]:
            if down > 1:
                self.spanning[len(row)] = len(self.rows) + down - 1
            row.append(text)
        self.words = None
        self._take_from_above()

    def _take_from_above(self) -> None:
        row = self.rows[-1]
        while self.spanning.get(len(row), 0) >= len(self.rows):
            row.append("")
        self.widest = max(self.widest, len(row))
        require_room(len(self.rows), self.widest)


class _TableParser(HTMLParser):
    """End tags of rows and cells are optional in HTML, and tables may lie within tables."""

    def __init__(self) -> None:
        super().__init__()
        self.tables: list[_Table] = []
        self.open_tables: list[_Table] = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "table":
            self.tables.append(_Table())
            self.open_tables.append(self.tables[-1])
        elif self.open_tables and tag == "tr":
            self.open_tables[-1].start_row()
        elif self.open_tables and tag in ("td", "th"):
            across, down = (_span(dict(attrs).get(name)) for name in ("colspan", "rowspan"))
            self.open_tables[-1].start_cell(min(across, WIDEST_SPAN), down)
        elif tag in ("br", "p", "div"):
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        if self.open_tables and tag in ("td", "th", "tr", "table"):
            self.open_tables[-1].end_cell()
            if tag == "table":
                self.open_tables.pop()

    def handle_data(self, data: str) -> None:
        is_code = self.cdata_elem in ("script", "style")
        if self.open_tables and (words := self.open_tables[-1].words) is not None and not is_code:
            words.append(data)


def _span(text: str | None) -> int:
    return max(int(text), 1) if text and text.isdecimal() and len(text) < 10 else 1
