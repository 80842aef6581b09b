"""Hand a plan to drivers, spreadsheets and maps."""

import io
import json
from collections.abc import Callable, Iterator

import polars as pl

from pidrp.report.exports.geojson import feature_collection
from pidrp.report.exports.tables import export_tables
from pidrp.report.exports.workbook import workbook
from pidrp.report.rendering import render
from pidrp.report.view import PlanView

# Each file's name and content.
Files = Iterator[tuple[str, bytes]]

# A spreadsheet runs a CSV cell that starts like this as a formula.
FORMULA_START = r"^(\s*[=+\-@]|[\t\r])"
ISO_8601 = "%Y-%m-%dT%H:%M:%S%:z"


def route_sheets(view: PlanView) -> Files:
    yield "route_sheets.html", render("route_sheets.html", view=view)


def xlsx(view: PlanView) -> Files:
    yield "plan.xlsx", workbook(export_tables(view))


def csv(view: PlanView) -> Files:
    for name, table in export_tables(view).items():
        buffer = io.BytesIO()
        defused = table.with_columns(pl.col(pl.String).str.replace(FORMULA_START, "'${1}"))
        # Without the byte-order mark, Excel garbles every accent.
        defused.write_csv(
            buffer, include_bom=True, float_scientific=False, datetime_format=ISO_8601
        )
        yield f"{name}.csv", buffer.getvalue()


def geojson(view: PlanView) -> Files:
    yield "routes.geojson", json.dumps(feature_collection(view), ensure_ascii=False).encode()


FORMATS: dict[str, Callable[[PlanView], Files]] = {
    "sheets": route_sheets,
    "xlsx": xlsx,
    "csv": csv,
    "geojson": geojson,
}
