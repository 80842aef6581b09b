"""A short cut through long delimited files: Polars splits the blocks in which nothing is amiss."""

import io
import re
from collections.abc import Iterable, Iterator
from itertools import chain

import polars as pl

from pidrp.feeds.readers.context import LINE

BLOCK_CHARACTERS = 2_000_000
# The pattern of a row grows with its fields.
MOST_FIELDS = 100


class PlainBlocks:
    """The rest of a file, from `unread` on, of which `lines_before` lines have been dealt with."""

    def __init__(self, unread: list[str], file: io.TextIOBase, lines_before: int) -> None:
        self.lines_before = lines_before
        self._file = file
        self._block, self._next = "".join(unread) + self._read(), self._read()

    def frames(
        self, delimiter: str, width: int, positions: dict[str, int]
    ) -> Iterator[pl.DataFrame]:
        """Stop at the first block with an odd row, and well before any footer."""
        mark = re.escape(delimiter).replace("\\\t", r"\t")
        cell = rf'(?:(?:"[^"\r\n]*")+|[^"{mark}\r\n]*)'
        plain = rf"\A(?:{cell}(?:{mark}{cell}){{{width - 1}}}\r?\n)+\z"
        while 1 < width <= MOST_FIELDS and len(self._next) >= BLOCK_CHARACTERS:
            if not pl.Series([self._block]).str.contains(plain).item():
                return
            cells = pl.read_csv(
                self._block.encode(), has_header=False, separator=delimiter, infer_schema=False
            )
            if cells.height != self._block.count("\n"):
                return
            named = cells.select(pl.nth(at).alias(name) for name, at in positions.items())
            yield named.with_row_index(LINE, self.lines_before + 1)
            self.lines_before += cells.height
            self._block, self._next = self._next, self._read()

    def remaining_lines(self) -> Iterable[str]:
        return chain(io.StringIO(self._block + self._next, newline=""), self._file)

    def _read(self) -> str:
        return self._file.read(BLOCK_CHARACTERS) + self._file.readline()
