"""A feed of files with a `query`."""

import datetime as dt
import gzip

import polars as pl
import pytest
import xlsxwriter

from pidrp import InputError, feeds
from pidrp.config import load_workspace
from pidrp.feeds.staging import queries
from tests.feeds.support import PLAN_DATE
from tests.manual import blocks

LINES = "Code,Day,Qty,Status\n0870,2027-03-08,2.5,ok\n870,2027-03-08,10,ok\n0870,2027-03-09,0,x\n"
SELECT = "SELECT code AS site_id, day AS date, qty * 2 AS quantity FROM {} WHERE qty > 0"
SOLD = [("0870", PLAN_DATE, 5), ("870", PLAN_DATE, 20)]


def ask(folder, query, content=LINES, settings="", feed="demand", name="in/lines.csv", path=None):
    (folder.path / "in").mkdir(exist_ok=True)
    (folder.path / name).write_bytes(content.encode() if isinstance(content, str) else content)
    folder.source(feed, f"query = '''{query} '''\n{settings}", path or name)


def sold(folder):
    return folder.read("demand").select("site_id", "date", "quantity").sort("site_id").rows()


def rejection(folder):
    ((rule, (fault,)),) = folder.reading_faults("demand").items()
    assert rule == "readable"
    return str(fault)


@pytest.mark.parametrize(
    "table",
    [
        "demand",
        "Lines",
        "'in/lines.csv'",
        "'./in/*.csv'",
        "read_csv('in/lines.csv', header = true) AS t",
        "(SELECT * REPLACE (qty::DOUBLE AS qty) FROM read_csv('in/lines.csv', all_varchar = true)"
        " WHERE typeof(qty) = 'VARCHAR' OR qty::DOUBLE > 99)",
        "(WITH demand AS (SELECT DISTINCT * FROM demand) FROM demand)",
    ],
)
def test_the_file_has_several_names_and_ids_keep_their_zeros(plain, table):
    ask(plain, SELECT.format(table))
    assert sold(plain) == SOLD


def workbook(path, sheets):
    with xlsxwriter.Workbook(path, {"default_date_format": "dd/mm/yyyy"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return path.read_bytes()


def test_one_pattern_takes_in_every_format(plain, tmp_path):
    def line(code):
        return pl.DataFrame({"CODE": [code], "day": [PLAN_DATE], "Qty": [1.125]})

    line("03").write_parquet(tmp_path / "p")
    cells = [["Code", "Day", "Qty"], ["04", PLAN_DATE, 1.125]]
    files = {
        "a.csv": "Verkäufe\n\nCode;Day;Qty\n01;08.03.2027;1,125\n09;08.03.2027;-0,5".encode(
            "utf-16"
        ),
        "b.json.gz": gzip.compress(line("02").write_json().encode()),
        "c.parquet": (tmp_path / "p").read_bytes(),
        "d.xlsx": workbook(tmp_path / "w", {"Notes": [["by", "on"], ["x", "y"]], "Lines": cells}),
        "e.csv": b"Code,Day,Qty\n",
    }
    ask(
        plain, SELECT.format("demand") + " AND day < DATE '2027-04-01'", "Code,Day,Qty", path="in/*"
    )
    for name, content in files.items():
        (plain.path / "in" / name).write_bytes(content)
    assert sold(plain) == [(f"0{n}", PLAN_DATE, 2.25) for n in range(1, 5)]


@pytest.mark.parametrize(
    ("cells", "where", "kept"),
    [
        (["10,1", "20,2"], "code LIKE '1%' AND qty > 0", ["10"]),
        (["10,1", "870,2"], "code <> 'DC' AND code <> '0870'", ["10", "870"]),
        (["10,1", "20,2"], "code > 15", ["20"]),
        (["1.10,1", "1.1,2"], "qty / 2 > 0", ["1.1", "1.10"]),
        (["12E3,1", "7,2"], "true", ["12E3", "7"]),
        (["a,0012", "b,0003"], "qty > 5", ["a"]),
        (["a,n/a", "b,3", "c,", "d,2-"], "qty > 0", ["b"]),
        (["a,9", "b,10"], "qty = (SELECT max(qty) FROM demand)", ["b"]),
        ([], "qty > 0 AND trim(code) <> ''", []),
    ],
)
def test_a_column_is_text_or_a_number_as_its_use_needs(plain, cells, where, kept):
    query = f"SELECT code, qty FROM demand WHERE {where}"
    settings = 'columns = { site_id = "code", quantity = "qty" }\ndefaults.date = 2027-03-08'
    ask(plain, query, "\n".join(["code,qty", *cells]), settings)
    assert [site for site, *_ in sold(plain)] == kept


def test_the_feeds_formats_apply_before_the_query(plain):
    content = "Code;Day;Qty\nŁ1;08/03/2027;1.250\nŁ2;01/04/2027;3\nTotal;;1.253".encode("cp1250")
    settings = 'date_format = "%d/%m/%Y"\ndecimal_mark = ","\nencoding = "cp1250"\nfooter_rows = 1'
    ask(plain, SELECT.format("demand") + " AND day < '2027-03-20'", content, settings)
    assert sold(plain) == [("Ł1", PLAN_DATE, 2500)]


def test_the_manuals_query_makes_sites_of_several_files(plain):
    (query,) = blocks("sql", "own-network")
    settings = """joined_files = ["in/barred.csv", "in/trucks.csv"]
        plant = "DC"
        added_rows = [{ site_id = "DC" }]
        defaults = { storage_capacity = 9, holding_cost = 1 }"""
    lines = "0870,480,750,", "870,0,60,", "870,0,60,", "A-4,1439,1440,", "9,1,2,closed"
    rows = "lat,lon,code,open_from,open_to,status" + "".join(f"\n1,2,{line}" for line in lines)
    ask(plain, query, rows, settings, "sites")
    assert "in/barred.csv" in str(plain.reading_faults("sites")["readable"][0])
    (plain.path / "in/barred.csv").write_text("customer,plate\n870,1\n")
    (plain.path / "in/trucks.csv").write_text("plate,size\n1,5\n2B,5\n")
    sites = plain.read("sites").select("site_id", "window_start", "window_end", "vehicle_types")
    assert sites.sort("site_id").rows() == [
        ("0870", "08:00:00", "12:30:00", "1, 2B"),
        ("870", "00:00:00", "01:00:00", "2B"),
        ("A-4", "23:59:00", "24:00:00", "1, 2B"),
        ("DC", None, None, None),
    ]


def test_a_workbooks_sheets_are_tables(plain, tmp_path):
    sheets = {
        "Heads": [["No", "Code", "Day"], [1, "0870", PLAN_DATE]],
        "Order lines": [["No", "Qty"], [1, 2.5]],
    }
    query = SELECT.format("heads JOIN read_xlsx('in/a.xlsx', sheet = 'Order lines') USING (no)")
    ask(plain, query, workbook(tmp_path / "w", sheets), name="in/a.xlsx")
    assert sold(plain) == SOLD[:1]


def test_a_file_that_lacks_a_column_or_half_a_row_is_named(plain):
    ask(plain, SELECT.format("demand"), LINES + "1,2027-03-08,4\n2,2027-03", path="in/*.csv")
    (plain.path / "in/south.csv").write_text("Code,Day,Cases\n3,2027-03-08,4")
    faults = plain.reading_faults("demand")
    assert [(f.file, f.line) for f in faults["whole_rows"]] == [("in/lines.csv", 6)]
    assert "in/south.csv: expected a column qty" in str(faults["nothing_overlooked"][0])


@pytest.mark.parametrize(
    ("query", "content", "words"),
    [
        ("SELECT cases FROM demand", LINES, ["[feeds.demand]", "Code (text", "Qty (number)"]),
        (SELECT.format("demand"), LINES + "1,2027-03-08,1O,ok", ['"1O" in line 5']),
        (SELECT.format("demand"), "code;day;qty\na;2027-03-08;1,250", ["`decimal_mark`"]),
        ("FROM sales", LINES, ["only the table demand and the files in/lines.csv"]),
        ("FROM demand WHERE day > '2027-03-01'", "code,day\na,03/04/2027", ["`date_format`"]),
        ("SELEC 1", LINES, ["syntax error"]),
        ("FROM demand", "", ["in/lines.csv", "the file is empty"]),
    ],
)
def test_a_wrong_query_is_rejected_with_what_is_at_hand(plain, query, content, words):
    ask(plain, query, content)
    said = rejection(plain)
    assert all(word in said for word in words), said


@pytest.mark.parametrize(
    "query",
    [
        "FROM '{folder}/feeds/demand.csv'",
        "FROM read_csv('{folder}/feeds/demand.csv')",
        "FROM read_text('{folder}/pidrp.toml')",
        "FROM glob('{folder}/*')",
        "FROM inventory",
        "COPY demand TO '{folder}/out.csv'",
        "FROM demand; COPY demand TO '{folder}/out.csv'",
        "ATTACH '{folder}/out.duckdb'",
        "LOAD '{folder}/out.duckdb_extension'",
        "SET enable_external_access = true",
    ],
)
def test_a_query_reaches_nothing_but_its_feeds_files(plain, query):
    ask(plain, query.format(folder=str(plain.path).replace("'", "''")))
    said = rejection(plain)
    assert "a single SELECT" in said or "it reads only" in said
    assert not list(plain.path.glob("out*"))


def test_an_endless_query_is_stopped(plain, monkeypatch):
    monkeypatch.setattr(queries, "QUERY_SECONDS", 0.5)
    ask(plain, "SELECT sum(range % 2) FROM range(1000000000000000)")
    assert "to end within" in rejection(plain)


def test_a_greedy_query_is_stopped(plain, monkeypatch):
    monkeypatch.setitem(queries.SEALED, "memory_limit", "30MB")
    ask(plain, "SELECT len(list(range)) FROM range(100000000)")
    assert "at most 30MB of memory" in rejection(plain)


def test_the_snapshot_holds_the_file_itself_and_is_enough_to_read_it_again(plain):
    ask(plain, SELECT.format("demand"))
    workspace, store = load_workspace(plain.path), plain.path / "store"
    snapshot = feeds.snapshot_feeds(workspace, store)
    (plain.path / "in/lines.csv").unlink()
    (file,) = (file for file in snapshot if file.feed == "demand")
    assert (store / file.stored_as).read_text() == LINES
    with feeds.ingest(snapshot, store, workspace.config) as staged:
        assert staged.frame("demand")["quantity"].to_list() == [5, 20]
        assert staged.file_rows["demand", "in/lines.csv"] == 3


def test_stock_with_a_column_per_product_and_timestamps(plain):
    content = "site_id,at,Rye,0712\n017,2027-03-08 06:30,4,1.5\n017,2027-03-07 23:00,9,9"
    query = """SELECT site_id, "at"::DATE AS date, product, on_hand FROM (
        UNPIVOT inventory ON COLUMNS(* EXCLUDE (site_id, "at")) INTO NAME product VALUE on_hand
    ) WHERE hour("at") < 12"""
    ask(plain, query, content, feed="inventory")
    day = dt.date(2027, 3, 8)
    assert plain.read("inventory").rows() == [("017", day, 4, "Rye"), ("017", day, 1.5, "0712")]


def test_joined_files_need_a_query(plain):
    plain.source("demand", 'joined_files = ["a.csv"]')
    with pytest.raises(InputError, match="a `query` that reads"):
        load_workspace(plain.path)


def test_merged_and_duration_cells_read_as_without_a_query(plain, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "w") as book:
        sheet, clock = book.add_worksheet(), book.add_format({"num_format": "h:mm"})
        sheet.write_row(0, 0, ["site_id", "kind", "holding_cost", "service_minutes", "window_end"])
        sheet.write_column(1, 0, ["0870", "0871"])
        sheet.merge_range(1, 1, 2, 1, "customer")
        sheet.merge_range(1, 2, 2, 2, 0.5)
        for row in 1, 2:
            sheet.write_row(row, 3, [20 / 1440, 0.75], clock)
    content, settings = (tmp_path / "w").read_bytes(), "defaults.storage_capacity = 9"
    ask(plain, "FROM sites WHERE holding_cost > 0", content, settings, "sites", "in/a.xlsx")
    sites = plain.read("sites").select("kind", "holding_cost", "service_minutes", "window_end")
    assert sites.rows() == [("customer", 0.5, 20, "18:00:00")] * 2
