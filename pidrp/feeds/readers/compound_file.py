"""Take a stream out of the container of an xls file, which is a small FAT file system."""

import struct
from collections.abc import Sequence

COMPOUND_MAGIC = b"\xd0\xcf\x11\xe0"
_ENTRY_BYTES = 128
# Streams under this size lie in sectors of 64 bytes, within the root entry's own stream.
_SMALL_STREAM_BYTES, _SMALL_SECTOR_BYTES = 4096, 64


def read_stream(file: bytes, name: str) -> bytes:
    """Return the first stream of that name, or nothing."""
    size = 1 << struct.unpack_from("<H", file, 30)[0]
    directory_start, _, _, small_fat_start, _, more_fat = struct.unpack_from("<6I", file, 48)
    body = file[size:]
    fat_sectors = _numbers(file[76:512])
    for _ in range(len(body) // size):
        if not (listed := _numbers(body[more_fat * size : (more_fat + 1) * size])):
            break
        *further, more_fat = listed
        fat_sectors += further
    del fat_sectors[len(body) // size + 1 :]
    fat = _numbers(b"".join(body[at * size : (at + 1) * size] for at in fat_sectors))

    directory = _chain(body, size, fat, directory_start)
    for at in range(0, len(directory), _ENTRY_BYTES):
        if directory[at : at + 64].decode("utf-16-le", "replace").partition("\0")[0] == name:
            start, length = struct.unpack_from("<2I", directory, at + 116)
            if length >= _SMALL_STREAM_BYTES:
                return _chain(body, size, fat, start)[:length]
            root = _chain(body, size, fat, struct.unpack_from("<I", directory, 116)[0])
            small_fat = _numbers(_chain(body, size, fat, small_fat_start))
            return _chain(root, _SMALL_SECTOR_BYTES, small_fat, start)[:length]
    return b""


def _chain(body: bytes, size: int, fat: Sequence[int], at: int) -> bytes:
    sectors: dict[int, bytes] = {}
    while at < len(fat) and at not in sectors:
        sectors[at] = body[at * size : (at + 1) * size]
        at = fat[at]
    return b"".join(sectors.values())


def _numbers(data: bytes) -> list[int]:
    return list(struct.unpack_from(f"<{len(data) // 4}I", data))
