"""Merged cells, in each format that has them."""

import io
import zipfile
from typing import NamedTuple

import pytest
import xlsxwriter

from pidrp import feeds
from tests.feeds.readers.test_layouts import zipped
from tests.feeds.support import EXPORTS, places


class Merged(NamedTuple):
    value: object
    down: int = 0
    across: int = 0


# Stands under a merged cell.
_ = None


def cells(row):
    return [(at, c if isinstance(c, Merged) else Merged(c)) for at, c in enumerate(row) if c != _]


def xlsx(rows):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        book.add_worksheet("Notes").merge_range("A1:Z99", "Nothing here")
        sheet = book.add_worksheet()
        for top, row in enumerate(rows):
            for at, (value, down, across) in cells(row):
                if down or across:
                    sheet.merge_range(top, at + 2, top + down, at + 2 + across, value)
                else:
                    sheet.write(top, at + 2, value)
    return content.getvalue()


def ods(rows):
    def cell(c):
        if c is _:
            return "<table:covered-table-cell/>"
        value, down, across = c if isinstance(c, Merged) else Merged(c)
        kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
        spans = f'number-rows-spanned="{down + 1}" table:number-columns-spanned="{across + 1}"'
        text = f"<text:p>{value}</text:p>"
        return f"<table:table-cell office:value-type={kind} table:{spans}>{text}</table:table-cell>"

    margin = '<table:table-row><table:table-cell table:number-columns-repeated="2"/>'
    body = "".join(f"{margin}{''.join(map(cell, row))}</table:table-row>" for row in rows)
    with zipfile.ZipFile(EXPORTS / "workbook.ods") as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    start = parts["content.xml"].decode().partition("<table:table ")[0]
    end = "</table:table></office:spreadsheet></office:body></office:document-content>"
    return zipped(parts | {"content.xml": f'{start}<table:table table:name="A">{body}{end}'})


def html(rows):
    cell = "<td rowspan={} colspan={}>{}"
    lines = ("".join(cell.format(d + 1, a + 1, v) for _, (v, d, a) in cells(row)) for row in rows)
    return f"<table><tr>{'<tr>'.join(lines)}</table>"


def xml(rows):
    cell = '<Cell Index="{}" MergeDown="{}" MergeAcross="{}"><Data>{}</Data></Cell>'
    lines = ("".join(cell.format(at + 1, d, a, v) for at, (v, d, a) in cells(r)) for r in rows)
    table = f"<Table><Row>{'</Row><Row>'.join(lines)}</Row></Table>"
    return f"<?xml version='1.0'?><Workbook><Worksheet>{table}</Worksheet></Workbook>"


def read(folder, feed, rows, clean):
    """Return each format's faults, once it has given the rows of the CSV file `clean`."""
    contents = [clean, *(write(rows) for write in (xlsx, ods, html, xml))]
    (expected, _), *results = folder.read_each(feed, contents)
    assert expected and [found for found, _ in results] == [expected] * 4
    return [places(faults) for _, faults in results]


HEADER = ["site_id", "kind", "storage_capacity", "holding_cost"]
DAYS = ["2027-03-08", "2027-03-09"]
SHEETS = {
    "down, across and under a title": (
        "sites",
        [
            [Merged("Our sites", 1, 5)],
            [_] * 6,
            [*HEADER, "safety_stock", "closed_weekdays"],
            ["A", Merged("store", 1), Merged(400.5, 1), Merged(2, 1, 1), _, Merged("Mon", 1)],
            ["B"],
            ["C", "store", 7, 1],
        ],
        f"{','.join(HEADER)},safety_stock,closed_weekdays\n"
        "A,store,400.5,2,2,Mon\nB,store,400.5,2,2,Mon\nC,store,7,1,,",
    ),
    "a header of two rows": (
        "sites",
        [
            [*(Merged(h, 1) for h in HEADER), Merged("Window", 0, 1), _, Merged("Map", 0, 1)],
            [_, _, _, _, "Start", "End", "x", "y"],
            ["A", "store", 4, 1, "6:00", "9:00", 3, 5],
        ],
        f"{','.join(HEADER)},window_start,window_end,x,y\nA,store,4,1,6:00,9:00,3,5",
    ),
    "a note down the margin": (
        "closures",
        [[Merged("Draft", 2), "site_id", "date"], [_, "A", Merged(DAYS[0], 1)], [_, "B"]],
        "site_id,date\nA,2027-03-08\nB,2027-03-08",
    ),
    "a tall row counts once, and a wide total not at all": (
        "demand",
        [
            ["site_id", "date", "quantity", "note"],
            [Merged("A", 2), Merged(DAYS[0], 1), Merged(30, 1), "ring first"],
            [_, _, _, "back door"],
            [_, DAYS[1], 5],
            [Merged("Total", 0, 1), _, 35],
        ],
        "site_id,date,quantity\nA,2027-03-08,30\nA,2027-03-09,5",
    ),
    "a grid under a caption, with nothing on two days": (
        "demand",
        [
            [Merged("site_id", 1), Merged("Quantity", 0, 1)],
            [_, *DAYS],
            ["A", Merged(0, 0, 1)],
        ],
        "site_id,date,quantity\nA,2027-03-08,0\nA,2027-03-09,0",
    ),
    "trucks for two days, under the days' names": (
        "fleet_days",
        [[Merged("vehicle_type", 1), *DAYS], [_, "Mon", "Tue"], ["van", Merged(3, 0, 1)]],
        "vehicle_type,date,count\nvan,2027-03-08,3\nvan,2027-03-09,3",
    ),
}


@pytest.mark.parametrize("name", SHEETS)
def test_a_merged_cell_counts_for_all_that_it_covers(plain, name):
    assert read(plain, *SHEETS[name]) == [[]] * 4


@pytest.mark.parametrize(
    ("rows", "column"),
    [
        ([["site_id", *DAYS], ["A", Merged(30, 0, 1)]], DAYS[0]),
        (
            [["site_id", "date", "quantity"], ["A", DAYS[0], Merged(30, 1)], ["A", DAYS[1]]],
            "quantity",
        ),
    ],
)
def test_a_merged_quantity_could_be_a_total_and_is_refused(plain, rows, column):
    clean = "site_id,date,quantity\nA,2027-03-08,30\nA,2027-03-09,30"
    assert read(plain, "demand", rows, clean) == [[(2, column, "30")]] * 4
    assert "merged" in plain.reading_faults("demand")["readable"][0].expected


def test_a_weight_merged_over_order_lines_could_be_their_total_and_is_named(plain):
    rows = [
        ["site_id", "date", "quantity", "weight"],
        ["A", "2027-03-08", 1, Merged(30, 1)],
        ["A", "2027-03-08", 2, _],
    ]
    clean = "site_id,date,quantity,weight\nA,2027-03-08,1,30\nA,2027-03-08,2,30"
    assert read(plain, "orders", rows, clean) == [[(2, "weight", "30")]] * 4
    assert list(plain.reading_faults("orders")) == ["nothing_overlooked"]


def test_a_time_across_two_columns_counts_for_the_first_with_a_warning(plain):
    rows = [["site_id", "window_start", "window_end"], ["A", Merged("8:00", 0, 1)]]
    clean = "site_id,window_start,window_end\nA,8:00,"
    assert read(plain, "windows", rows, clean) == [[(2, "window_start", "8:00")]] * 4


def test_xls_with_merged_cells_and_durations(plain):
    plain.use("merged_cells.xls", "sites")
    columns = "site_id", "storage_capacity", "closed_weekdays", "service_minutes"
    assert plain.read("sites").select(columns).rows() == [
        ("P", 900, None, 1560),
        ("A", 400, "Mon", 20),
        ("B", 400, "Mon", 20),
    ]
    assert feeds.preview(EXPORTS / "merged_cells.xls")[-1].rows[-1][:3] == ["B", "customer", "400"]


def test_a_query_sees_merged_cells_and_a_merged_number_warns(plain):
    rows = [["shop", "day", "sold"], [Merged("A", 1), DAYS[0], Merged(30, 1)], [_, DAYS[1]]]
    plain.write("demand", xlsx(rows))
    query = "SELECT shop AS site_id, day AS date, sold / 2 AS quantity FROM demand"
    plain.source("demand", f"query = '{query}'")
    assert plain.read("demand").select("site_id", "quantity").rows() == [("A", 15)] * 2
    assert places(plain.reading_faults("demand")["nothing_overlooked"]) == [(2, "sold", "30")]
