import datetime as dt
import hashlib
import io
import shutil
import sqlite3
from contextlib import closing

import duckdb
import polars as pl
import pytest
import xlsxwriter

from pidrp.config import load_workspace
from pidrp.feeds import ingest, snapshot_feeds


def write_workbook(path, sheets):
    with xlsxwriter.Workbook(path, {"default_date_format": "dd/mm/yyyy"}) as workbook:
        for name, rows in sheets.items():
            sheet = workbook.add_worksheet(name)
            for number, row in enumerate(rows):
                for column, cell in enumerate(row, 1):
                    if cell == "=1/0":
                        sheet.write_formula(number, column, cell, None, "#DIV/0!")
                    else:
                        sheet.write(number, column, cell)


def test_a_workbook_with_a_cover_sheet_titles_and_excel_dates(folder):
    clean, table = folder.read("demand"), folder.table("demand")
    rows = [[], ["Forecast"], [], ["Site ID", "Date", "Quantity"], *table.rows()]
    write_workbook(folder.path / "all.xlsx", {"Cover": [["Hello"]], "Blank": [], "Plan": rows})
    folder.source("demand", path="all.xlsx")
    assert folder.read("demand").equals(clean)
    with folder.stage("demand") as staged:
        assert staged.connection.sql("SELECT min(_line) FROM demand").fetchall() == [(5,)]


def test_two_fitting_sheets_need_the_setting(folder):
    sheets = {name: [["date", "quantity"], [46454, n]] for n, name in enumerate(["Old", "New"])}
    write_workbook(folder.path / "r.xlsx", sheets)
    folder.source("receipts", path="r.xlsx")
    assert "`sheet`" in folder.reading_faults("receipts")["readable"][0].expected
    folder.configure('sheet = "New"')
    assert folder.read("receipts").row(0)[:2] == (dt.date(2027, 3, 8), 1)


def test_a_sheet_tells_numbers_from_text_and_errors_from_blanks(folder):
    cells = [1.234, "1.234", "2,5", True, "=1/0", 1e-10]
    rows = [["date", "quantity"], *(["2027-03-08", cell] for cell in cells)]
    write_workbook(folder.path / "r.xlsx", {"Sheet1": rows})
    folder.source("receipts", path="r.xlsx")
    with folder.stage("receipts") as staged:
        read = staged.connection.sql("SELECT quantity, quantity__unread FROM receipts").fetchall()
    assert read == [
        (1.234, None), (1234, None), (2.5, None), (None, "true"), (None, "#ERROR"), (1e-10, None),
    ]  # fmt: skip


def test_a_stray_cell_far_out_is_refused_before_it_fills_the_memory(folder):
    with xlsxwriter.Workbook(folder.path / "r.xlsx") as workbook:
        sheet = workbook.add_worksheet()
        sheet.write("A1", "date")
        sheet.write("XFD1048576", "x")
    folder.source("receipts", path="r.xlsx")
    assert "column XFD and row 1048576" in folder.reading_faults("receipts")["readable"][0].expected


@pytest.mark.parametrize("suffix", ["xlsx", "parquet"])
@pytest.mark.slow
def test_a_damaged_file_is_a_fault_or_reads_as_before(folder, suffix):
    clean, whole = folder.read("fleet"), io.BytesIO()
    table = folder.table("fleet")
    table.write_excel(whole) if suffix == "xlsx" else table.write_parquet(whole)
    content, survivors = whole.getvalue(), []
    for at in range(100, len(content), len(content) // 12):
        folder.write("fleet", content[:at])
        assert list(folder.reading_faults("fleet")) == ["readable"]
        folder.write("fleet", content[:at] + bytes(20) + content[at + 20 :])
        if not folder.reading_faults("fleet"):
            survivors.append(folder.read("fleet").equals(clean))
    # Parquet has no checksum unless its writer adds one, so only a workbook can promise this.
    assert set(survivors) == {True} or suffix == "parquet"


def test_parquet_of_any_types(folder):
    midnight = pl.Series([dt.datetime(2027, 3, 8)] * 2).dt.replace_time_zone("Asia/Tokyo")
    quantity = pl.Series([0.1, 1.234], dtype=pl.Float32)
    table = pl.DataFrame({"Site ID": [17.0, 230.0], "DATE": midnight, "quantity": quantity})
    with (folder.path / "d.parquet").open("wb") as file:
        table.with_columns(ignored=[1, 2]).write_parquet(file)
    folder.source("demand", 'decimal_mark = ","', "d.parquet")
    day = dt.date(2027, 3, 8)
    assert folder.read("demand")[:, :3].rows() == [("17", day, 0.1), ("230", day, 1.234)]


def test_a_pattern_joins_files_of_different_dialects(folder):
    clean, table = folder.read("demand"), folder.table("demand")
    (folder.path / "part 1.csv").write_text(table[:10].write_csv(separator=";"))
    (folder.path / "part 2.csv").write_text(table[10:].select(table.columns[::-1]).write_csv())
    (folder.path / "~$part 2.csv").write_text("Excel's lock")
    folder.source("demand", path="*part*.csv")
    assert folder.read("demand").equals(clean)
    with folder.stage("demand") as staged:
        assert staged.file_rows == {("demand", "part 1.csv"): 10, ("demand", "part 2.csv"): 15}


@pytest.mark.parametrize("connect", [sqlite3.connect, duckdb.connect], ids=["sqlite", "duckdb"])
def test_a_table_of_a_database(folder, connect):
    clean = folder.read("demand").with_columns(quantity=pl.lit(1.234))
    with closing(connect(folder.path / "erp.db")) as database:
        database.execute("CREATE TABLE other (n INTEGER)")
        database.execute('CREATE TABLE "a""; b" (site_id TEXT, date TEXT, quantity DOUBLE)')
        rows = [(site, str(date), quantity) for site, date, quantity, *_ in clean.rows()]
        database.executemany('INSERT INTO "a""; b" VALUES (?, ?, ?)', rows)
        database.commit()
    folder.source("demand", path="erp.db")
    assert 'a"; b, other' in folder.reading_faults("demand")["readable"][0].expected
    folder.configure("""table = 'a"; b'""")
    assert folder.read("demand").equals(clean)
    workspace = load_workspace(folder.path)
    assert snapshot_feeds(workspace, folder.path / "a") == snapshot_feeds(
        workspace, folder.path / "b"
    )


@pytest.mark.parametrize(("path", "words"), [("gone*.csv", "none was found"), ("feeds", "pattern")])
def test_a_missing_feed_is_a_fault(folder, path, words):
    folder.source("orders", path=path)
    assert words in folder.reading_faults("orders")["readable"][0].expected


def test_a_snapshot_is_stored_once_and_outlives_the_feeds(folder, tmp_path):
    workspace, store = load_workspace(folder.path), tmp_path / "store"
    snapshot = snapshot_feeds(workspace, store)
    assert snapshot_feeds(workspace, store) == snapshot
    assert sorted(path.name for path in store.iterdir()) == sorted(f.stored_as for f in snapshot)
    assert snapshot[0].sha256 == hashlib.sha256(folder.text("sites").encode()).hexdigest()

    shutil.rmtree(folder.path)
    with ingest(snapshot, store.rename(tmp_path / "moved"), workspace.config) as staged:
        assert (staged.statistics["demand"].rows, staged.statistics["demand"].volume) == (25, 524)
