"""Read lengths of time, as people, spreadsheets and databases write them, in minutes."""

import polars as pl

_MINUTES = {"days": 1440, "hours": 60, "minutes": 1, "seconds": 1 / 60}
# Not 1,200, which has two meanings.
_AMOUNT = r"\d+(?:[.,]\d\d?)?"
ISO_DURATION = (
    r"p(?:(?P<days>\d{1,3})d)?"
    r"(?:t(?:(?P<hours>\d{1,4})h)?(?:(?P<minutes>\d{1,5})m)?(?:(?P<seconds>\d{1,7}(?:\.\d+)?)s)?)?"
)
_SPELLINGS = (
    ISO_DURATION,
    # With days as PostgreSQL, Python, .NET and Oracle put them, or on a spreadsheet's day 0.
    r"(?:1899-12-3[01][ t]|\+?(?P<days>\d{1,9})(?: days?,? |[. ]))?"
    r"(?P<hours>\d{1,4}):(?P<minutes>[0-5]\d)(?::(?P<seconds>[0-5]\d(?:[.,]\d+)?))?(?: ?h| am)?",
    r"(?P<hours>\d{1,3}) ?h ?(?P<minutes>[0-5]\d)",
    rf"(?:(?P<days>{_AMOUNT}) ?(?:d|days?),? ?)?"
    rf"(?:(?P<hours>{_AMOUNT}) ?(?:h|hrs?|hours?|std)\.?,? ?)?"
    rf"(?:(?P<minutes>{_AMOUNT}) ?(?:m|mn|mins?|minut(?:e|es|en|os|i))\.?,? ?)?"
    rf"(?:(?P<seconds>{_AMOUNT}) ?(?:s|secs?|seconds?)\.?)?",
)


def read_minutes(texts: pl.Series) -> pl.Series:
    """Return null for a bare number, which is read as any other, and for what is no duration."""
    spelled = texts.filter(texts.str.contains(r"[:A-Za-z]")).unique()
    if spelled.is_empty():
        return pl.repeat(None, len(texts), dtype=pl.Float64, eager=True)
    # A cell of 0:20 that is formatted as a time of day is exported as 12:20:00 AM.
    plain = spelled.str.to_lowercase().str.replace(r"^12(:.*) am$", "0$1")
    minutes = pl.select(pl.coalesce(_matched(plain, pattern) for pattern in _SPELLINGS)).to_series()
    return texts.replace_strict(spelled, minutes.round(4), default=None, return_dtype=pl.Float64)


def as_durations(cells: pl.Series) -> pl.Series:
    """Put a workbook's duration cells as the sheet shows them, such as 26:00:00."""
    pattern = r"^(?<month>1899-12|1900-01|1904-01)-(?<day>\d\d)[ T](?<hour>\d\d)(?<rest>:.*)$"
    day, hour = pl.col("day").cast(pl.Int32), pl.col("hour").cast(pl.Int32)
    # Each is kept as the moment that long after day 0, which is not the same in all workbooks.
    days = pl.when(month="1899-12").then(0).when(month="1904-01").then(day - 1).otherwise(day)
    parts = cells.str.extract_groups(pattern).struct.unnest()
    shown = parts.select(pl.concat_str(24 * days + hour, "rest")).to_series()
    return shown.fill_null(cells).alias(cells.name)


def _matched(texts: pl.Series, pattern: str) -> pl.Series:
    parts = texts.str.extract_groups(f"^{pattern}$").struct.unnest()
    amounts = [
        pl.col(name).str.replace(",", ".").cast(pl.Float64, strict=False) * _MINUTES[name]
        for name in parts.columns
    ]
    is_read = pl.any_horizontal(amount.is_not_null() for amount in amounts)
    return parts.select(pl.when(is_read).then(pl.sum_horizontal(amounts))).to_series()
