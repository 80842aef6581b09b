"""Unpack a compressed file, or a zip of one file, within the size limit."""

import bz2
import gzip
import lzma
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import IO, Any

from pidrp.feeds.faults import UnreadableError
from pidrp.feeds.limits import FILE_SIZE_LIMIT, MAX_FILE_BYTES
from pidrp.feeds.readers.context import ReadContext

_MAGIC = {
    "gzip": rb"\x1f\x8b",
    "bzip2": rb"BZh[1-9]1AY&SY",
    "xz": rb"\xfd7zXZ\x00",
    "zip": rb"PK(\x03\x04|\x05\x06)",
}
_STREAMS: dict[str, Any] = {"gzip": gzip.GzipFile, "bzip2": bz2.BZ2File, "xz": lzma.LZMAFile}
_NOT_READ = {
    "a tar archive": rb"(?s).{257}ustar[\x00 ]",
    "a 7z archive": rb"7z\xbc\xaf",
    "a RAR archive": rb"Rar!\x1a",
    "packed with Zstandard": rb"\x28\xb5\x2f\xfd",
}
_WORKBOOK_PARTS = {"[Content_Types].xml", "xl/workbook.xml", "content.xml"}
# What macOS and Windows add to an archive on their own.
_LITTER = re.compile(r"(^|/)(__MACOSX/|\.DS_Store$|\._|Thumbs\.db$|desktop\.ini$)|/$")
_DAMAGED = (zipfile.BadZipFile, lzma.LZMAError, zlib.error, EOFError, OSError, ValueError)


def packing(path: Path, head: bytes) -> str | None:
    """Return how a file is packed, if it is. A workbook is a zip too, but is read as it is."""
    for what, magic in _NOT_READ.items():
        if re.match(magic, head):
            raise UnreadableError(f"a plain, zip, gzip, bzip2 or xz file, but this is {what}")
    kind = next((kind for kind, magic in _MAGIC.items() if re.match(magic, head)), None)
    if kind == "zip":
        with _refusing_damage("zip file or workbook"), zipfile.ZipFile(path) as archive:
            return kind if _WORKBOOK_PARTS.isdisjoint(archive.namelist()) else None
    return kind


def unpack(path: Path, kind: str, target: Path, context: ReadContext) -> None:
    with target.open("wb") as copy:
        for block in _blocks(path, kind, context):
            if copy.tell() + len(block) > MAX_FILE_BYTES:
                raise UnreadableError(FILE_SIZE_LIMIT)
            copy.write(block)


def _blocks(path: Path, kind: str, context: ReadContext) -> Iterator[bytes]:
    opener = _STREAMS.get(kind) or partial(_member, context=context)
    with _refusing_damage(f"{kind} file"), opener(path) as file:
        while block := file.read(1 << 20):
            yield block


def _member(path: Path, context: ReadContext) -> IO[bytes]:
    with zipfile.ZipFile(path) as archive:
        names = [name for name in archive.namelist() if not _LITTER.search(name)]
        name = _choose_member(names, context)
        if archive.getinfo(name).file_size > MAX_FILE_BYTES:
            raise UnreadableError(FILE_SIZE_LIMIT)
        try:
            return archive.open(name)
        except RuntimeError:
            raise UnreadableError("a zip without a password, packed in the usual way") from None


def _choose_member(names: list[str], context: ReadContext) -> str:
    if not names:
        raise UnreadableError("a zip of one file, but it is empty")
    stated = context.source.table
    fitting = [name for name in names if not stated or stated in (name, name.rpartition("/")[2])]
    if len(fitting) != 1:
        held = ", ".join(names[:5]) + ", ..." * (len(names) > 5)
        setting = context.setting(f'table = "{names[0]}"')
        raise UnreadableError(f"a zip of one file, but it holds {held}; choose one with {setting}")
    return fitting[0]


@contextmanager
def _refusing_damage(what: str) -> Iterator[None]:
    try:
        yield
    except (*_DAMAGED, NotImplementedError):
        raise UnreadableError(f"a whole {what}, but it is cut off or damaged") from None
