"""Walk through an instance file line by line, with errors that name the line."""

import codecs
import math
from pathlib import Path

from pidrp.errors import InputError
from pidrp.model.arrays import MAX_VALUE

MAX_FILE_BYTES = 50_000_000
MAX_SITES = 10_000


class Lines:
    """The non-empty lines of a file, each as its words."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.number = 1
        numbered = enumerate(_read_text(path).splitlines(), 1)
        self._remaining = [(number, line.split()) for number, line in numbered if line.split()]
        self._remaining.reverse()

    def peek(self, ahead: int = 0) -> list[str]:
        return self._remaining[-1 - ahead][1] if ahead < len(self._remaining) else []

    def take(self, what: str, n_words: int | None = None) -> list[str]:
        if not self._remaining:
            raise InputError(f"{self.path} ends before {what}")
        self.number, words = self._remaining.pop()
        if n_words is not None and len(words) != n_words:
            raise self.fault(f"expected {what} in {n_words} field(s), but found {len(words)}")
        return words

    def take_site(self, site: int, layout: str, n_words: int) -> list[str]:
        """Return the words after the id, which must be that of `site`."""
        label, *words = self.take(f"site {site} as '{layout}'", n_words)
        if self.to_numbers([label]) != [site]:
            raise self.fault(f"expected site {site}, but found {label}")
        return words

    def to_numbers(self, words: list[str]) -> list[float]:
        numbers = []
        for word in words:
            try:
                numbers.append(float(word))
            except ValueError:
                numbers.append(math.nan)
            if not abs(numbers[-1]) < 1e100:
                raise self.fault(f"expected a number, but found {word[:40]!r}")
        return numbers

    def to_amounts(self, what: str, words: list[str]) -> list[float]:
        numbers = self.to_numbers(words)
        for number in numbers:
            if not 0 <= number <= MAX_VALUE:
                raise self.fault(f"{what} is {number:g}; expected 0 to {MAX_VALUE:g}")
        return numbers

    def to_window(self, words: list[str]) -> list[float]:
        start, end = self.to_amounts("a time", words)
        if end < start:
            raise self.fault(f"the window ends at {end:g}, before its start at {start:g}")
        return [start, end]

    def to_count(self, what: str, value: float, least: int, most: float) -> int:
        if value % 1 or not least <= value <= most:
            raise self.fault(f"{what} is {value:g}; expected a whole number, {least} to {most:g}")
        return int(value)

    def finish(self) -> None:
        if self._remaining:
            self.number = self._remaining[-1][0]
            raise self.fault("expected the end of the file; is the count in the header right?")

    def fault(self, message: str) -> InputError:
        return InputError(f"{self.path}, line {self.number}: {message}")


def _read_text(path: Path) -> str:
    try:
        if path.stat().st_size > MAX_FILE_BYTES:
            raise InputError(f"{path} is larger than the limit of {MAX_FILE_BYTES:,} bytes")
        raw = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    is_utf16 = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return raw.decode("utf-16" if is_utf16 else "utf-8-sig", errors="replace")
