"""Durations in the columns of minutes."""

import datetime as dt
import io
import zipfile

import duckdb
import polars as pl
import pytest
import xlsxwriter

from tests.feeds.readers.test_layouts import zipped
from tests.feeds.readers.test_merged_cells import ods, xml
from tests.feeds.support import failures

HEADER = ["from_site_id", "to_site_id", "distance", "minutes"]
TEXTS = {
    20: ["20", "0:20", "00:20:00", "12:20:00 AM", "20 min", "PT20M", "1200s", "0 days 00:20:00"],
    90: ["1:30", "1h30", "1 h 30 min", "1,5 h", "1.5 hours", "1899-12-30 01:30:00", "1:30 h"],
    1560: ["26:00", "1 day 02:00:00", "1 day, 2:00:00", "1.02:00:00", "+01 02:00:00.0", "P1DT2H"],
    0.5: ["0:00:30", "0.5"],
    None: ["0:75", "-0:20", "6:30 PM", "1,200 s", "1 mon", "P1M", "P", "2027-03-08 00:20:00"],
}


def minutes(folder, *contents):
    return [[row[-1] for row in rows] for rows, _ in folder.read_each("distances", contents)]


def test_durations_as_text(plain):
    cases = [(text, value) for value, texts in TEXTS.items() for text in texts]
    lines = (f"A;{at:02};1;{text}" for at, (text, _) in enumerate(cases))
    (found,) = minutes(plain, "\n".join([";".join(HEADER), *lines]))
    assert [(text, value) for (text, _), value in zip(cases, found, strict=True)] == cases


@pytest.mark.parametrize("date_1904", [False, True])
def test_duration_cells_in_any_format(plain, date_1904):
    cells = [(20, "h:mm"), (20.5, "mm:ss"), (0, "h:mm"), (1440, "[h]:mm"), (5000, "[h]:mm:ss")]
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"date_1904": date_1904}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, HEADER)
        for row, (value, style) in enumerate(cells, 1):
            sheet.write_row(row, 0, ["A", row, 1])
            sheet.write(row, 3, value / 1440, book.add_format({"num_format": style}))
    assert minutes(plain, content.getvalue()) == [[value for value, _ in cells]]


def test_durations_of_ods_xml_and_parquet(plain):
    sheet = ods([HEADER, ["A", "B", 1, 77]])
    with zipfile.ZipFile(io.BytesIO(sheet)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    time_cell = b'"time" office:time-value="PT26H00M00S"'
    parts["content.xml"] = parts["content.xml"].replace(b'"float" office:value="77"', time_cell)
    table = pl.DataFrame([("A", "B", 1, dt.timedelta(hours=26))], HEADER, orient="row")
    table.write_parquet(plain.path / "duration")
    duckdb.from_arrow(table.to_arrow()).write_parquet(str(plain.path / "interval"))
    with duckdb.connect(plain.path / "database") as database:
        database.from_arrow(table.to_arrow()).create("roads")
    contents = [
        zipped(parts),
        xml([HEADER, ["A", "B", 1, "1900-01-01T02:00:00.000"]]),
        *((plain.path / name).read_bytes() for name in ("duration", "interval", "database")),
    ]
    assert minutes(plain, *contents) == [[1560]] * 5


def test_each_column_of_minutes_and_its_default_take_durations(folder):
    folder.edit("fleet", ",260", ",4:20")
    folder.edit("fleet", ",220", ",")
    folder.source("fleet", "defaults = { max_minutes = 03:40:00 }")
    assert folder.read("fleet")["max_minutes"].to_list() == [260, 220]
    folder.edit("fleet", "4:20", "4:70")
    (fault,) = failures(folder.validate())["fleet.max_minutes_valid"]
    assert fault.value == "4:70" and "such as 0:20" in fault.expected
