"""Workbooks in xls and ods, time cells, and the size limits of whatever unpacks."""

import datetime as dt
import io
import zipfile

import polars as pl
import pytest
import xlsxwriter

from pidrp import feeds
from pidrp.feeds.readers import decoding, packed, parquet, sheet_size
from tests.feeds.readers.test_layouts import CSV, XML_2003, zipped
from tests.feeds.support import EXPORTS


@pytest.mark.parametrize("export", ["workbook.xls", "workbook.ods"])
def test_each_feed_finds_its_sheet_with_its_dates_and_times(plain, export):
    with plain.stage("demand", "inventory") as staged:
        clean = {feed: staged.frame(feed) for feed in staged.feeds}
    for feed in (*clean, "windows"):
        plain.use(export, feed, 'sheet = "Stock"' * (feed == "inventory"))
    with plain.stage(*clean, "windows") as staged:
        for feed, rows in clean.items():
            assert sorted(staged.frame(feed).rows()) == sorted(rows.rows())
        assert staged.frame("windows").select("window_start", "window_end").rows() == [
            ("06:30:00", "14:05:00"),
            ("00:00:00", "23:59:00"),
        ]


def test_time_cells_in_any_format(plain):
    content = io.BytesIO()
    cells = [
        (dt.time(6, 30), "h:mm AM/PM", "06:30:00"),
        (dt.time(0, 0), "hh:mm", "00:00:00"),
        (dt.time(7, 10), "hh:mm:ss", "07:10:00"),
        (dt.datetime(2027, 3, 8, 18, 20), "hh:mm", "18:20:00"),
        (dt.timedelta(minutes=500), "[h]:mm", "08:20:00"),
        (1, "[h]:mm", "24:00:00"),
        (1, "hh:mm", "24:00:00"),
        (6, "General", "06:00:00"),
        (0.25, "General", None),
    ]
    with xlsxwriter.Workbook(content) as workbook:
        sheet = workbook.add_worksheet()
        sheet.write_row(0, 0, ["site_id", "window_start", "window_end"])
        for row, (value, style, _) in enumerate(cells, 1):
            sheet.write(row, 0, f"S{row}")
            sheet.write(row, 2, value, workbook.add_format({"num_format": style}))
    ((rows, _),) = plain.read_each("windows", [content.getvalue()])
    assert [row[-1] for row in rows] == [meaning for *_, meaning in cells]


def test_a_preview_shows_each_sheet():
    sheets = feeds.preview(EXPORTS / "workbook.ods", rows=2)
    assert [(p.sheet, p.header[0], len(p.rows)) for p in sheets] == [
        ("Forecast", "Site ID", 2),
        ("Stock", "site_id", 2),
        ("Hours", "site_id", 2),
    ]
    (console,) = feeds.preview(EXPORTS / "database_console.txt")
    assert (console.sheet, console.rows[-1]) == (None, ["1e3", "2027-03-12", "13"])


def test_a_small_file_that_stands_for_a_huge_sheet_is_refused(plain):
    with zipfile.ZipFile(EXPORTS / "workbook.ods") as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    blank = b'table:number-columns-repeated="1024"'
    parts["content.xml"] = parts["content.xml"].replace(
        blank, blank + b' office:value-type="float" office:value="1"'
    )
    html = "<table>" + "<tr>" + "<td colspan=1000>" * 40 + "<tr>" * 1000 + "</table>"
    xml = XML_2003.replace('ss:Index="3"', 'ss:Index="999999999"')
    for _, (fault,) in plain.read_each("demand", [zipped(parts), html, xml]):
        assert "at most 30,000,000 cells" in fault.expected


def test_the_size_limits_hold_once_unpacked(plain, monkeypatch):
    for module in (packed, parquet, sheet_size):
        monkeypatch.setattr(module, "MAX_FILE_BYTES", 5000)
    monkeypatch.setattr(decoding, "MAX_DOCUMENT_BYTES", 2000)
    table = io.BytesIO()
    pl.DataFrame({"site_id": ["0" * 9000], "date": "x", "quantity": 1}).write_parquet(table)
    contents = [
        zipped({"d.csv": CSV * 100}),
        (EXPORTS / "workbook.ods").read_bytes(),
        table.getvalue(),
        zipped({"d.json": "[" + "{}," * 1000 + "{}]"}),
    ]
    expected = [fault.expected for _, (fault,) in plain.read_each("demand", contents)]
    assert expected[:3] == ["a file of at most 2 GB, once unpacked"] * 3
    assert "MB of JSON, HTML or XML" in expected[3]
