"""Open a text file in the encoding that it is written in."""

import codecs
import io
import re
from collections.abc import Iterator
from pathlib import Path

from pidrp.feeds.faults import UnreadableError
from pidrp.feeds.limits import MAX_DOCUMENT_BYTES, MAX_LINE_LENGTH, MAX_ROWS_PER_FEED, ROW_LIMIT
from pidrp.feeds.readers.context import MAX_TITLE_ROWS, ReadContext

USUAL_CODE_PAGE = "cp1252"
# UTF-32 comes first, because its mark starts with that of UTF-16.
_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
    "utf-8-sig": (codecs.BOM_UTF8,),
}
# Accented letters in UTF-8: pairs of bytes that text in a code page all but never has.
_UTF8_LETTER = re.compile(rb"[\xc3-\xc5][\x80-\xbf]|\xe2\x80[\x80-\xbf]")
_DECLARED = re.compile(rb"""(?i)<(?:\?xml[^>]*encoding|meta[^>]*charset)\s*=\s*["']?([\w-]+)""")


def open_text(path: Path, context: ReadContext) -> io.TextIOWrapper:
    """Open a file that is read line by line."""
    if not has_short_lines(path):
        raise UnreadableError(f"lines of at most {MAX_LINE_LENGTH:,} bytes")
    return path.open(encoding=_choose_encoding(path, context), newline="")


def read_document(path: Path, context: ReadContext) -> str:
    """Return the text of a file that is parsed whole."""
    if path.stat().st_size > MAX_DOCUMENT_BYTES:
        limit = f"at most {MAX_DOCUMENT_BYTES // 10**6} MB of JSON, HTML or XML"
        raise UnreadableError(f"{limit}; for more, export CSV, JSON Lines or Parquet")
    return path.read_text(_choose_encoding(path, context))


def opening_text(head: bytes) -> str:
    """Decode a file's first bytes well enough to tell its format."""
    return head.decode(_marked_encoding(head) or "latin-1", errors="ignore").lstrip()


def has_short_lines(path: Path) -> bool:
    full = (block for block in _blocks(path) if len(block) == MAX_LINE_LENGTH)
    return all(b"\n" in block or b"\r" in block for block in full)


def _choose_encoding(path: Path, context: ReadContext) -> str:
    """Trust a byte-order mark, valid UTF-8, the setting or a declaration. Else guess, and warn."""
    marked = _marked_encoding(next(_blocks(path), b""))
    encoding = marked or "utf-8"
    line = _first_undecodable_line(path, encoding)
    if line is None:
        return encoding
    if marked:
        raise UnreadableError(f"{marked.removesuffix('-sig')} text, as at the file's start", line)

    advice = f"for a code page, set {context.setting('encoding')}"
    if stated := context.source.encoding:
        if bad_line := _first_undecodable_line(path, stated):
            raise UnreadableError(f"{stated} text, as the `encoding` setting says", bad_line)
        return stated
    if (declared := _declared_encoding(path)) and not _first_undecodable_line(path, declared):
        return declared
    mixed = any(_UTF8_LETTER.search(block) for block in _blocks(path))
    if mixed or _first_undecodable_line(path, USUAL_CODE_PAGE):
        raise UnreadableError(f"UTF-8 text throughout; {advice}", line)
    expected = f"UTF-8, and read it as Western European ({USUAL_CODE_PAGE}); {advice}"
    context.fault("known_encoding", expected, line=line)
    return USUAL_CODE_PAGE


def _declared_encoding(path: Path) -> str | None:
    match = _DECLARED.search(next(_blocks(path), b"")[:4000])
    try:
        name = match and "text".encode(match[1].decode()) and codecs.lookup(match[1].decode()).name
    except (LookupError, ValueError):
        return None
    # As in browsers: what calls itself Latin-1 has the euro sign and curly quotes too.
    return USUAL_CODE_PAGE if name == "iso8859-1" else name or None


def _marked_encoding(head: bytes) -> str | None:
    for encoding, marks in _MARKS.items():
        if head.startswith(marks):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of each digit and delimiter.
    even, odd = head[0:4000:2].count(0), head[1:4000:2].count(0)
    if abs(odd - even) > len(head[:4000]) / 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _first_undecodable_line(path: Path, encoding: str) -> int | None:
    decoder = codecs.getincrementaldecoder(encoding)()
    # Turns every kind of line ending into one, also where a block ends inside it.
    newlines = io.IncrementalNewlineDecoder(None, translate=True)
    line = 1
    try:
        for block in _blocks(path):
            line += newlines.decode(decoder.decode(block)).count("\n")
            # Refuse now what would otherwise be refused only after a minute of parsing.
            if line > MAX_ROWS_PER_FEED + MAX_TITLE_ROWS:
                raise UnreadableError(ROW_LIMIT)
        decoder.decode(b"", final=True)
    except UnicodeDecodeError as error:
        before = error.object[: error.start].decode(error.encoding, errors="ignore")
        return line + newlines.decode(before, final=True).count("\n")
    except UnicodeError:
        return line
    return None


def _blocks(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        while block := file.read(MAX_LINE_LENGTH):
            yield block
