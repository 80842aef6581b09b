"""Take the time of day off dates that may have one. Days are few, but moments are many."""

import polars as pl

from pidrp.feeds.readers.context import ReadContext

# Hours ahead of UTC. Not CST and IST, which each name several zones.
_ZONES = {
    **dict.fromkeys(["Z", "UTC", "GMT", "WET"], 0),
    **dict.fromkeys(["CET", "MEZ", "WEST", "BST"], 1),
    **dict.fromkeys(["CEST", "MESZ", "EET"], 2),
    **{"EEST": 3, "EDT": -4, "EST": -5, "CDT": -5, "MDT": -6, "MST": -7, "PDT": -7, "PST": -8},
}
_STAMP = (
    r"(?i)^(?<day>.*?\d\.?)(?:,?\s+(?:at |um |à |- )?|[T_])"
    r"(?<hour>[01]?\d|2[0-3])[:h](?<minute>[0-5]\d)(?::(?<second>[0-5]\d(?:[.,]\d+)?))?"
    rf"\s*(?:(?<half>[ap])\.?\s?m\.?|uhr|h)?\s*(?<zone>{'|'.join(_ZONES)})?"
    r"\s*(?:(?<sign>[+-])(?<hours>[01]?\d):?(?<minutes>[0-5]\d)?(?: ?[(\[][\w /]+[)\]])?)?$"
)
# Other orders and separators, each with its usual form.
_RESPELLINGS = {
    r"^(\d{8})[T _]?([01]\d|2[0-3])([0-5]\d)([0-5]\d)(\D.*)?$": "$1 $2:$3:$4$5",
    r"^(\S+ \d\d?)\.(\d\d)(?:\.(\d\d))?$": "$1:$2:$3",
    # As Db2, SAS and the `date` command write them.
    r"^(\d{4}-\d\d-\d\d)-(\d\d)\.(\d\d)\.(\d\d(?:\.\d+)?)$": "$1 $2:$3:$4",
    r"^(\d\d[A-Za-z]{3}\d{2,4}):": "$1 ",
    r"^(\w{3} \w{3} +\d\d?) (\d\d:\d\d:\d\d(?: [A-Z]+)?) (\d{4})$": "$1 $3 $2",
}
_SERIAL = r"^(?<day>[0-9]{5})[.,](?<fraction>[0-9]+)$"
# Seconds or milliseconds since 1970, as JSON has them.
_UNIX_TIME = r"^1[0-9]{9}([0-9]{3})?$"
SECONDS_PER_DAY = 86_400


def with_times_apart(batch: pl.DataFrame, context: ReadContext) -> pl.DataFrame:
    """Move a time that the feed allows to `_second`, and its minutes ahead of UTC to `_offset`."""
    if "date" not in batch:
        return batch
    texts = batch["date"].unique().drop_nulls()
    if (is_unix := texts.str.contains(_UNIX_TIME)).any():
        unix = texts.filter(is_unix)
        moments = unix.str.pad_end(13, "0").cast(pl.Int64).cast(pl.Datetime("ms"))
        batch = batch.with_columns(batch["date"].replace(unix, moments.dt.strftime("%F %TZ")))
        texts = batch["date"].unique().drop_nulls()
    if not (context.source.has_transactions or context.contract.columns["date"].timed):
        return batch
    if (parts := _parts(texts)).is_empty():
        return batch
    batch = batch.join(parts, on="date", how="left", maintain_order="left")
    return batch.with_columns(date=pl.coalesce("_day", "date")).drop("_day")


def _parts(texts: pl.Series) -> pl.DataFrame:
    def number(name: str) -> pl.Expr:
        return pl.col(name).str.replace(",", ".").cast(pl.Float64, strict=False).fill_null(0)

    spelled = texts
    for pattern, usual in _RESPELLINGS.items():
        spelled = spelled.str.replace(pattern, usual)
    stamps = spelled.str.strip_suffix(":").str.extract_groups(_STAMP).struct.unnest()
    is_pm = pl.col("half").str.to_lowercase() == "p"
    hour = pl.coalesce(number("hour") % 12 + 12 * is_pm, number("hour"))
    ahead = (60 * number("hours") + number("minutes")) * (1 - 2 * pl.col("sign").eq_missing("-"))
    named = pl.col("zone").str.to_uppercase().replace_strict(_ZONES, return_dtype=pl.Int32)
    stamps = stamps.select(
        date=texts,
        _day="day",
        _second=3600 * hour + 60 * number("minute") + number("second"),
        _offset=pl.when(pl.col("sign").is_null()).then(60 * named).otherwise(ahead.cast(pl.Int32)),
    )
    serials = texts.str.extract_groups(_SERIAL).struct.unnest()
    serials = serials.select(
        date=texts, _day="day", _second=("0." + pl.col("fraction")).cast(float) * SECONDS_PER_DAY
    )
    return pl.concat([stamps, serials], how="diagonal").drop_nulls("_day")
