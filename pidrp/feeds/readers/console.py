"""Take the drawing off a table that was copied from a database's console."""

import re
from collections.abc import Iterable, Iterator
from itertools import pairwise

_RULE = re.compile(r"(?=.*[-=─━═]{3})[-=+|:,;\s\u2500-\u257f]+|```\w*\s*")
# Without delimiters, sqlcmd and SQL*Plus show each column's extent in the rule.
_SPACED_RULE = re.compile(r" *-+( +-+)+\s*")
_BARS = str.maketrans("│┃║┆", "||||")
_ROW_COUNT = re.compile(
    r"(?i)\(?(\d{1,9}) (?:rows?|row\(s\)|records?|record\(s\)"
    r"|zeilen?|lignes?|filas?|righe|riga|linhas?)"
    r"(?: (?:affected|selected|returned|fetched|in set|betroffen|affect\w+|afectadas))?\)?\.?"
    r"(?: \([\d.,]+ \w+\))?(?:\s+\d+ columns)?"
)
_TIMING_OR_PROMPT = re.compile(
    r"(?:Time|Completion time|Elapsed|Run Time): .*|[\w-]+=[>#]|(?:\w+|MariaDB \[.*\])>"
)
# DuckDB prints the types below the names.
_TYPES = re.compile(
    r"(?:│ *(?:varchar|date|double|float|boolean|time[a-z ]*|u?int\d+|decimal\(.*?\)) *)+│\s*"
)


def has_rule(lines: Iterable[str]) -> bool:
    return any(map(_RULE.fullmatch, lines))


def undrawn(lines: Iterable[str], head: list[str]) -> Iterator[str]:
    """Yield each line without its drawing. A rule becomes blank, so lines keep their numbers."""
    starts = _column_starts(head)
    for line in lines:
        if _RULE.fullmatch(line) or _TYPES.fullmatch(line):
            yield "\n"
        elif starts and stated_rows(line) is None:
            cells = (line[start:end].strip() for start, end in pairwise([*starts, None]))
            yield "\t".join('"' + cell.replace('"', '""') + '"' for cell in cells) + "\n"
        else:
            yield line.translate(_BARS)


def stated_rows(text: str) -> int | None:
    """Return the count of a closing line such as "(25 rows)"; 0 for a timing or a prompt."""
    if match := _ROW_COUNT.fullmatch(text.strip()):
        return int(match[1])
    return 0 if _TIMING_OR_PROMPT.fullmatch(text.strip()) else None


def _column_starts(head: list[str]) -> list[int]:
    for above, line in pairwise(head):
        if _SPACED_RULE.fullmatch(line) and not re.search(r"[\t|;,]", above):
            return [0, *(dashes.start() for dashes in list(re.finditer("-+", line))[1:])]
    return []
