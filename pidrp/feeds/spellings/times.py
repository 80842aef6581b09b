"""Read times of day as people and spreadsheets write them."""

import re
from collections.abc import Collection
from unicodedata import normalize

from pidrp.errors import InputError
from pidrp.feeds.spellings.durations import ISO_DURATION
from pidrp.model.problem.clock import MINUTES_PER_DAY
from pidrp.model.problem.spellings import parse_time

_WORDS = {
    "noon": "12:00",
    "12 noon": "12:00",
    "midday": "12:00",
    "midnight": "0:00",
    # A workbook's 24:00.
    "1900-01-01 00:00:00": "24:00",
}
# A cell that is formatted as a duration, and any time in ods.
_DURATION = re.compile(f"(?=..){ISO_DURATION}")
# The French "6 h 30" and the Dutch "6u30".
_LETTER_BETWEEN = re.compile(r"(?<=\d) ?(?:h|u|uhr) ?(?=\d\d$)")
_WORDS_AROUND = re.compile(r"^(?:kl\.? ?|0 days )|(?<=\d) ?(?:hrs?\.?|hours|uur|o'clock)$")
_HOUR = re.compile(r"([01]?[0-9]|2[0-4])([.,]0)?")
_DIGITS = re.compile(r"([0-9]{1,2})([0-9]{2})([0-9]{2})?")
# Not 0.25, which is as likely a spreadsheet's 6:00 as it is 0:25.
_DOTTED = re.compile(r"([1-9]|[0-2][0-9])\.[0-9]{2}|0\.00")


def shows_compact_times(texts: Collection[str]) -> bool:
    """Whether 0630 shows that 1020 is 10:20, and not minutes after midnight."""
    return any(re.fullmatch(r"0[0-9]{3}([0-9]{2})?", text) for text in texts)


def read_time(text: str, is_compact: bool) -> str | None:
    """Return the time as 06:30:00, up to 24:00:00, or None if it is none or is in doubt."""
    plain = " ".join(normalize("NFKC", text).lower().split()).removeprefix("'")
    plain = _LETTER_BETWEEN.sub(":", _WORDS_AROUND.sub("", _WORDS.get(plain, plain)))
    if match := _DURATION.fullmatch(plain):
        days, hours, minutes, rest = (float(part or 0) for part in match.groups())
        whole = round(60 * (60 * (24 * days + hours) + minutes) + rest)
        plain = f"{whole // 3600}:{whole // 60 % 60:02}:{whole % 60:02}"
    elif match := _HOUR.fullmatch(plain):
        plain = f"{match[1]}:00"
    elif (match := _DIGITS.fullmatch(plain)) and is_compact:
        plain = ":".join(filter(None, match.groups()))
    elif re.fullmatch(r"[-+0-9.,e]+|inf", plain) and not _DOTTED.fullmatch(plain):
        return None
    try:
        # A workbook's time cell may be a millisecond short.
        seconds = round(60 * parse_time(plain))
    except InputError:
        return None
    if seconds > 60 * MINUTES_PER_DAY:
        return None
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
