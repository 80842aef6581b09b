"""The same four rows of demand, and the same six roads, in each form that they may come in."""

import bz2
import datetime as dt
import gzip
import io
import json
import lzma
import zipfile

import pytest

from tests.feeds.support import Folder

HEADER = ["site_id", "date", "quantity"]
ROWS = [
    ["0017", "2027-03-08", 24],
    ["0017", "2027-03-09", 1.125],
    ["A-4", "2027-03-08", 0],
    ["A-4", "2027-03-09", 13],
]
RECORDS = [dict(zip(HEADER, row, strict=True)) for row in ROWS]
DEMAND = [(site, dt.date.fromisoformat(day), quantity, None, None) for site, day, quantity in ROWS]


def lines(pattern, rows=ROWS):
    return "".join(pattern.format(*row) + "\n" for row in rows)


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return content.getvalue()


CSV = lines("{},{},{}", [HEADER, *ROWS])
BARS, BORDER = "| {:8} | {:10} | {:>8} |", "+----------+------------+----------+\n"
PSQL = " site_id |    date    | quantity\n---------+------------+---------\n"
PSQL += lines(" {:7} | {} | {:8.2f}").replace("1.12", "1.1250")
PRECISE = [[site, day, f"{quantity:.4f}"] for site, day, quantity in ROWS]
HTML = lines("<tr><td>{}<td><b>{}</b><td>&nbsp;{}", [HEADER, *PRECISE])
CELL = '<ss:Cell><ss:Data ss:Type="{}">{}</ss:Data></ss:Cell>'
XML_ROW = CELL.format("String", "{}") + CELL.format("DateTime", "{}T00:00:00.000")
XML_2003 = f"""<?xml version="1.0"?><?mso-application progid="Excel.Sheet"?>
<ss:Workbook xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet">
<ss:Worksheet ss:Name="Notes"/><ss:Worksheet ss:Name="Sales"><ss:Table>
<ss:Row ss:Index="3">{"".join(CELL.format("String", name) for name in HEADER)}</ss:Row>
{lines(f"<ss:Row>{XML_ROW}{CELL.format('Number', '{}')}</ss:Row>")}
</ss:Table></ss:Worksheet></ss:Workbook>"""
GRID = "0017,24,1.125\nA-4,0,13\n"

FORMS = {
    "zip from macOS": zipped({"out/": "", "out/d.csv": CSV, "__MACOSX/out/._d.csv": "x"}),
    "zip of gzip": zipped({"d.gz": gzip.compress(CSV.encode())}),
    "zip of JSON": zipped({"d.json": json.dumps(RECORDS)}),
    "bzip2": bz2.compress(CSV.encode()),
    "xz": lzma.compress(CSV.encode()),
    "JSON": json.dumps(RECORDS, indent=2),
    "JSON in UTF-16": json.dumps(RECORDS).encode("utf-16"),
    "JSON in an envelope": json.dumps({"errors": [], "n": 4, "d": {"results": RECORDS}}),
    "JSON rows": json.dumps([HEADER, *ROWS]),
    "JSON split": json.dumps({"columns": HEADER, "index": [0, 1, 2, 3], "data": ROWS}),
    "JSON by column": json.dumps({n: {i: r[n] for i, r in enumerate(RECORDS)} for n in HEADER}),
    "JSON by index": json.dumps(dict(enumerate(RECORDS))),
    "JSON with Unix times": json.dumps(RECORDS)
    .replace('"2027-03-08"', "1804464000000")
    .replace('"2027-03-09"', "1804550400"),
    "JSON Lines from Windows": "\ufeff" + "\r\n\r\n".join(map(json.dumps, RECORDS)),
    "JSON from jq": "\n".join(json.dumps(record, indent=1) for record in RECORDS),
    "HTML fragment": f"<table><tr><th colspan=3>Sales{HTML}</table>",
    "HTML in a layout": f"<html><table><tr><td>Menu<td><table>{HTML}</table></table>",
    "HTML spanning rows": "<table>"
    + HTML.replace("<td>A-4", "<td rowspan=2>A-4", 1).replace("<td>A-4", "")
    + "</table>",
    "MHTML": f"MIME-Version: 1.0\nContent-Type: text/html\n\n<table>{HTML}</table>",
    "XML Spreadsheet": XML_2003,
    "XML elements": "<rows>"
    + lines('<row site_id="{}"><date>{}</date><quantity>{}</quantity></row>', PRECISE)
    + "</rows>",
    "psql session": f"erp=> select site_id, date, quantity from d;\n{PSQL}(4 rows)\n\nerp=> ",
    "psql unaligned": lines("{}|{}|{}", [HEADER, *PRECISE]) + "(4 rows)\nTime: 0.4 ms\n",
    "mysql": BORDER.join(["", lines(BARS, [HEADER]), lines(BARS, PRECISE), ""])
    + "4 rows in set (0.00 sec)\n",
    "markdown": lines(BARS, [HEADER, [":--", "---", "--:"], *PRECISE]),
    "duckdb": "┌───┬───┬───┐\n"
    + lines("│ {} │ {} │ {} │", [HEADER, ["varchar", "date", "double"]])
    + "├───┼───┼───┤\n"
    + lines("│ {} │ {} │ {} │", PRECISE)
    + "└───┴───┴───┘\n",
    "sqlcmd": lines("{:8} {:10} {:>8}", [HEADER, ["-" * 8, "-" * 10, "-" * 8], *PRECISE])
    + "\n(4 rows affected)\n",
    "guarded ids": CSV.replace("0017", "'0017"),
    "total": CSV + "Grand Total,,38.125\n",
    "total in the date column": CSV + ",Summe:,38.125\n",
    "total without a label": CSV + ",,38.125\n",
    "total on top": CSV.replace("\n", "\nTOTAL,,38.125\n", 1),
    "subtotals": CSV.replace("A-4", "0017 Total,,25.125\nA-4", 1) + "A-4 Total,,13\n",
    "grid": f"Sales\nSite ID,08.03.2027,09.03.2027\n{GRID}",
    "grid without a corner": ",Mon 8 Mar 2027,Tue 9 Mar 2027,10 Mar 2027,11 Mar 2027\n"
    + GRID.replace("\n", ",,-\n"),
    "grid with weekdays": f"site_id,2027-03-08,2027-03-09\n,Mo,Di\n{GRID}",
    "grid with names and totals": "site_id,name,46454,46455,Total\n0017,Café,24,1.125,25.125\n"
    "A-4,Depot,0,13,13\nTotal,,24,14.125,38.125\n",
    "grid in JSON": json.dumps(
        [
            {"site_id": "0017", "2027-03-08": 24, "2027-03-09": 1.125},
            {"site_id": "A-4", "2027-03-08": 0, "2027-03-09": 13},
        ]
    ),
    "grid on its side": "date,0017,017,A-4,Total\n2027-03-08,24,,0,24\n2027-03-09,1.125,,13,14.125",
}
REFUSED = {
    "zip of two": (zipped({"a.csv": CSV, "b.csv": CSV}), None, '`table = "a.csv"` under'),
    "cut zip": (zipped({"a.csv": CSV})[:-30], None, "cut off"),
    "packed thrice": (gzip.compress(gzip.compress(gzip.compress(b"x"))), None, "at most 2 times"),
    "7z": (b"7z\xbc\xaf\x27\x1c", None, "this is a 7z archive"),
    "cut JSON": (json.dumps(RECORDS, indent=1)[:-30], 19, "whole JSON"),
    "cut JSON Lines": ("\n".join(map(json.dumps, RECORDS))[:-3], 4, "whole JSON record"),
    "two JSON tables": (json.dumps({"old": RECORDS, "new": RECORDS}), None, "`sheet` under"),
    "cut HTML": (f"<table>{HTML}", None, "cut off"),
    "login page": ("<!DOCTYPE html><body>Sign in</body>", None, "login"),
    "cut XML": (XML_2003[:-5], 10, "whole XML"),
    "XML entities": ('<!DOCTYPE r [<!ENTITY a "b">]><r>&a;</r>', None, "no entities"),
    "rows lost from a console": (f"{PSQL}(5 rows)\n", None, "5 rows, as its last line says"),
    "short total": (CSV + "Total,38.125\n", 6, "`footer_rows`"),
    "wrong total": (CSV + "Total,,50\n", 6, "the sum of the others, 38.125"),
    "grid without years": (f"site_id,8 Mar,9 Mar\n{GRID}", 1, "day, month and year"),
    "unknown site across": ("date,0017,017,A-4,230\n2027-03-08,1,2,3,4", 1, "ignored"),
}


def read_all(tmp_path_factory, feed, contents):
    folder = Folder(tmp_path_factory.mktemp("forms"), "plain")
    return dict(zip(contents, folder.read_each(feed, contents.values()), strict=True))


@pytest.fixture(scope="module")
def demands(tmp_path_factory):
    return read_all(tmp_path_factory, "demand", FORMS | {n: v[0] for n, v in REFUSED.items()})


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_demand(demands, form):
    assert demands[form] == (DEMAND, [])


@pytest.mark.parametrize("form", REFUSED)
def test_a_broken_form_is_reported(demands, form):
    _, line, words = REFUSED[form]
    fault = demands[form][1][0]
    assert fault.line == line and words in fault.expected


SQUARE = "P1,0,69,40\n0017,66,0,35\nA-4,42,38,0\n"
SQUARES = {
    "blank corner": f",P1,0017,A-4\n{SQUARE}",
    "title and corner": f"Kilometres\nFrom / to,P1,0017,A-4\n{SQUARE}",
    "corner that names the values": f"Distance,P1,0017,A-4\n{SQUARE}",
    "marked diagonal": f"site_id,P1,0017,A-4\n{SQUARE}".replace(",0,", ",x,").replace(
        ",0\n", ",\n"
    ),
    "margin": lines(",{}", [[line] for line in f",P1,0017,A-4\n{SQUARE}".splitlines()]),
    "other order, with names": "id;name;A-4;P1;0017\n0017;a;35,0;66;0\nP1;b;40;0;69\nA-4;c;0;42;38",
}


def test_each_square_table_reads_from_row_to_column(tmp_path_factory):
    roads = [("0017", "A-4", 35), ("0017", "P1", 66), ("A-4", "0017", 38), ("A-4", "P1", 42)]
    roads += [("P1", "0017", 69), ("P1", "A-4", 40)]
    expected = [(*road, None) for road in roads], []
    assert read_all(tmp_path_factory, "distances", SQUARES) == dict.fromkeys(SQUARES, expected)


def test_a_grid_has_products_and_takes_a_default_for_its_blanks(plain):
    grid = "site_id,product,2027-03-08,2027-03-09\n0017,Rye,,2\n,,,\n0017,Bun,-,\n"
    ((rows, faults),) = plain.read_each("demand", [grid], "defaults = { quantity = 7 }")
    read = {(product, day.day, quantity) for _, day, quantity, product, _ in rows}
    assert (read, faults) == ({("Rye", 8, 7), ("Rye", 9, 2), ("Bun", 8, 7), ("Bun", 9, 7)}, [])


def test_the_setting_chooses_a_file_of_a_zip(plain):
    both = zipped({"out/old.csv": "x", "out/new.csv": CSV})
    assert plain.read_each("demand", [both], 'table = "new.csv"') == [(DEMAND, [])]


def test_a_site_called_total_is_no_total(plain):
    plain.edit("sites", "1e3", "Total")
    ((rows, _),) = plain.read_each("demand", [CSV + "Total,2027-03-08,24\n"])
    assert rows[-1][:3] == ("Total", dt.date(2027, 3, 8), 24)


def test_other_feeds_take_these_forms_too(plain):
    fleet = {"vehicle_type": "van", "count": 2, "capacity": 9, "cost_per_distance": 1.125}
    total = f"{','.join(fleet)}\nvan,2,9,1.125\nTotal,2,,\n"
    read = plain.read_each("fleet", [json.dumps(fleet), zipped({"f.csv": total})])
    assert [[row[:4] for row in rows] for rows, _ in read] == [[tuple(fleet.values())]] * 2
    ((rows, _),) = plain.read_each("fleet_days", ["vehicle_type,2027-03-08,2027-03-09\nvan,,1"])
    assert rows == [("van", dt.date(2027, 3, 9), 1)]
