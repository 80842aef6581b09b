"""One wrong thing in a feed, and where to find it."""

import json
from dataclasses import dataclass

MAX_FAULTS_KEPT = 50
LONGEST_VALUE_SHOWN = 80


@dataclass(frozen=True, kw_only=True)
class Fault:
    """`line` is a text file's line, a sheet's row, or the row number in a table."""

    file: str | None = None
    line: int | None = None
    column: str | None = None
    value: str | None = None
    expected: str

    def __post_init__(self) -> None:
        if self.value is not None and len(self.value) > LONGEST_VALUE_SHOWN:
            object.__setattr__(self, "value", self.value[:LONGEST_VALUE_SHOWN] + "…")

    def __str__(self) -> str:
        place = [self.file, f"line {self.line}" if self.line else None, self.column]
        # JSON quoting shows spaces at the ends, and keeps line breaks on one line.
        value = json.dumps(self.value, ensure_ascii=False) if self.value else "nothing"
        found = "" if self.value is None else f"found {value}, "
        text = f"{', '.join(filter(None, place))}: {found}expected {self.expected}"
        return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text.removeprefix(": "))


class UnreadableError(Exception):
    """Reading cannot go on. The message says what was expected; it becomes a fault of the feed."""

    def __init__(self, expected: str, line: int | None = None, file: str | None = None) -> None:
        super().__init__(expected)
        self.line, self.file = line, file
