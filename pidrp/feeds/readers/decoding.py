"""Open a text file, packed or not, in the encoding that it is written in."""

import codecs
import gzip
import io
import re
from collections.abc import Iterator
from pathlib import Path
from typing import IO, cast

from pidrp.feeds.faults import UnreadableError
from pidrp.feeds.limits import (
    FILE_SIZE_LIMIT,
    MAX_FILE_BYTES,
    MAX_LINE_LENGTH,
    MAX_ROWS_PER_FEED,
    ROW_LIMIT,
)
from pidrp.feeds.readers.context import MAX_TITLE_ROWS, ReadContext

GZIP_MAGIC = b"\x1f\x8b"
USUAL_CODE_PAGE = "cp1252"
# UTF-32 comes first, because its mark starts with that of UTF-16.
_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
    "utf-8-sig": (codecs.BOM_UTF8,),
}
# Accented letters in UTF-8: pairs of bytes that text in a code page all but never has.
_UTF8_LETTER = re.compile(rb"[\xc3-\xc5][\x80-\xbf]|\xe2\x80[\x80-\xbf]")


def open_text(path: Path, context: ReadContext) -> io.TextIOWrapper:
    encoding = _choose_encoding(path, context)
    return io.TextIOWrapper(_open_bytes(path), encoding, newline="")


def _choose_encoding(path: Path, context: ReadContext) -> str:
    """Trust a byte-order mark, then valid UTF-8, then the setting; only then guess, and say so."""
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
    mixed = any(_UTF8_LETTER.search(block) for block in _blocks(path))
    if mixed or _first_undecodable_line(path, USUAL_CODE_PAGE):
        raise UnreadableError(f"UTF-8 text throughout; {advice}", line)
    expected = f"UTF-8, and read it as Western European ({USUAL_CODE_PAGE}); {advice}"
    context.fault("known_encoding", expected, line=line)
    return USUAL_CODE_PAGE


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
    with _open_bytes(path) as file:
        while block := file.read(MAX_LINE_LENGTH):
            if file.tell() > MAX_FILE_BYTES:
                raise UnreadableError(FILE_SIZE_LIMIT)
            if len(block) == MAX_LINE_LENGTH and b"\n" not in block and b"\r" not in block:
                raise UnreadableError(f"lines of at most {MAX_LINE_LENGTH:,} bytes")
            yield block


def _open_bytes(path: Path) -> IO[bytes]:
    with path.open("rb") as file:
        is_packed = file.read(2) == GZIP_MAGIC
    return cast("IO[bytes]", gzip.open(path)) if is_packed else path.open("rb")
