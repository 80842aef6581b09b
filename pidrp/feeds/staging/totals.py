"""Drop the rows and columns that are totals of the others. A label alone is never enough."""

import polars as pl

from pidrp.feeds.faults import MAX_FAULTS_KEPT
from pidrp.feeds.spellings.totals import NAMED_TOTAL, TOTAL
from pidrp.feeds.sql import staging_sql
from pidrp.feeds.staging.staged import StagedFeed, StagedFeeds

# Fractions are often shown rounded, and their total rounded by itself.
ROUNDING_SHARE = 1e-3
_IS_CANDIDATE = pl.col("is_labelled") | pl.col("lacks_id")


def drop_totals(staged: StagedFeeds, feed: StagedFeed) -> None:
    contract, connection = feed.contract, staged.connection
    keys = [n for n, c in contract.columns.items() if n in contract.key or c.type == "date"]
    keys = [name for name in keys if not contract.columns[name].lenient]
    keys += ["product"] * (contract.name == "receipts")
    numbers = [n for n, c in contract.columns.items() if c.is_numeric and n in feed.present]
    numbers = [contract.adds_up] if contract.adds_up else numbers
    if not numbers or not keys:
        return
    terms = {"keys": keys, "numbers": numbers, "total": TOTAL, "named_total": NAMED_TOTAL}
    query = staging_sql("total_rows", contract=contract, **terms)
    if not connection.sql(f"FROM ({query}) WHERE is_labelled OR lacks_id LIMIT 1").fetchall():
        return
    rows = connection.sql(f"{query} ORDER BY id").pl()
    judged = _judged(rows, [f"{key}__key" for key in keys], [f"{n}__number" for n in numbers])
    grids = [number for number, context in enumerate(feed.contexts) if context.across]
    is_column = pl.col("_file").is_in(grids) & (pl.col("date__label") if "date" in keys else False)
    for row in judged.filter("is_labelled", ~pl.col("adds_up")).head(MAX_FAULTS_KEPT).to_dicts():
        context = feed.contexts[row["_file"]]
        expected = f"a total that is the sum of the others, {row['sum'] or 0:.12g}"
        value = row[f"{numbers[0]}__number"]
        found = "" if value is None else f"{value:.12g}"
        context.fault("nothing_overlooked", expected, line=row["_line"], value=found)
    is_total = pl.col("adds_up")
    if "product" in keys:
        # Or else "Total" is a product, which somewhere happens to sell as much as the others.
        is_product = pl.col("product__label") & ~pl.col("adds_up") & ~is_column
        is_total &= ~(pl.col("product__label") & is_product.any())
    totals = judged.filter(is_total | is_column).select("id")
    connection.register("totals", totals.to_arrow())
    connection.execute(f"DELETE FROM {contract.name} WHERE rowid IN (FROM totals)")


def _judged(rows: pl.DataFrame, keys: list[str], numbers: list[str]) -> pl.DataFrame:
    """Say of each candidate whether it `adds_up` the rows that share the keys it has.

    Those are the file's, or for a subtotal those since the last one of its kind.
    """
    pattern = pl.concat_str(pl.col(keys).is_not_null().cast(pl.Int8))
    rows = rows.with_columns(pattern=pl.when(_IS_CANDIDATE).then(pattern))
    judged = []
    for flags in rows["pattern"].drop_nulls().unique(maintain_order=True):
        shared = ["_file", *(key for key, flag in zip(keys, flags, strict=True) if flag == "1")]
        is_alike = pl.col("pattern").eq_missing(flags)
        ends_block = is_alike & ~is_alike.shift(-1, fill_value=False)
        blocks = rows.with_columns(block=ends_block.cum_sum() - ends_block)
        alike, others = blocks.filter(is_alike), blocks.remove(_IS_CANDIDATE)
        whole = _compared(alike, others, shared, numbers)
        part = _compared(alike, others, [*shared, "block"], numbers)
        adds_up = whole["adds_up"] | (part["adds_up"] & alike["is_labelled"])
        judged.append(alike.with_columns(adds_up=adds_up, sum=whole["sum"]))
    return pl.concat(judged).sort("id")


def _compared(
    totals: pl.DataFrame, others: pl.DataFrame, shared: list[str], numbers: list[str]
) -> pl.DataFrame:
    values = pl.col(numbers)
    sums = others.group_by(shared).agg(
        values.sum().name.suffix("_sum"),
        (values % 1 != 0).any().name.suffix("_rounded"),
        rows=pl.len(),
    )
    matches = []
    for name in numbers:
        stated, added = pl.col(name), pl.col(f"{name}_sum").fill_null(0)
        slack = pl.col(f"{name}_rounded").fill_null(False) * ROUNDING_SHARE * added.abs()
        # Among several columns, one of zeros would match any row.
        matches.append(((stated - added).abs() <= slack) & ((stated != 0) | (len(numbers) == 1)))
    is_evident = pl.col("is_labelled") | (pl.col("rows") > 1)
    return totals.join(sums, on=shared, how="left", maintain_order="left").select(
        adds_up=(pl.any_horizontal(matches) & is_evident).fill_null(False), sum=f"{numbers[0]}_sum"
    )
