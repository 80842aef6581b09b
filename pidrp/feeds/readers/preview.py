"""The header and the first rows of any file, before it is known which feed it is."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from pidrp.config.feeds import FeedSource
from pidrp.feeds.faults import UnreadableError
from pidrp.feeds.readers.context import FaultLog, ReadContext
from pidrp.feeds.readers.formats import read_file
from pidrp.feeds.schema import Contract

_ANY_COLUMNS = Contract(name="FEED", description="", columns={})


@dataclass(frozen=True)
class Preview:
    """`sheet` is what that setting would be, and None in a file that has one table only."""

    sheet: str | None
    header: list[str]
    rows: list[list[str]]


def preview(path: Path, rows: int = 200) -> list[Preview]:
    """Return each table of a file, as text. Raises `UnreadableError` if it has none."""
    context = _context(path, None)
    try:
        return [_first_rows(path, context, rows)]
    except UnreadableError:
        if len(context.sheets) < 2:
            raise
    found = []
    for sheet in context.sheets:
        with suppress(UnreadableError):
            found.append(_first_rows(path, _context(path, sheet), rows))
    if not found:
        raise UnreadableError("a header row, but all sheets are empty")
    return found


def _context(path: Path, sheet: str | None) -> ReadContext:
    source = FeedSource.model_validate({"path": "file", "sheet": sheet})
    return ReadContext(path.name, _ANY_COLUMNS, source, FaultLog())


def _first_rows(path: Path, context: ReadContext, most: int) -> Preview:
    rows: list[list[str]] = []
    for batch in read_file(path, context):
        for row in batch.select(*context.headers).head(most).iter_rows():
            if any(cells := [(cell or "").strip() for cell in row]):
                rows.append(cells)
        if len(rows) >= most:
            break
    return Preview(context.source.sheet, list(context.headers.values()), rows[:most])
