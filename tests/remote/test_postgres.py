import datetime as dt
import sys
import threading
from urllib.parse import quote

import pytest

from pidrp.errors import InputError
from pidrp.remote import postgres as client
from tests.flows.support import eventually
from tests.remote.servers import PASSWORD
from tests.remote.support import fault_of


def move(plain, database, feed, settings=None, url=None):
    database.load(feed, plain.text(feed))
    plain.source(feed, settings or f"table = '{feed}'", url or database.url)


def test_tables_and_queries_read_like_the_files(plain, database, monkeypatch):
    monkeypatch.setattr(client, "BATCH_ROWS", 7)
    files = {feed: plain.read(feed) for feed in ("sites", "demand", "inventory")}
    move(plain, database, "sites", "table = 'Public.SITES'")
    move(
        plain, database, "demand", "query = \"SELECT * FROM demand WHERE site_id LIKE '%'; -- all\""
    )
    move(plain, database, "inventory")
    with plain.stage() as staged:
        assert all(staged.frame(feed).equals(rows) for feed, rows in files.items())
        named = staged.feeds["demand"].contexts[0].path
    assert named == f"postgres://127.0.0.1:{database.port}/{database.name}.public.demand"


def test_values_keep_their_meaning_whatever_the_servers_settings(plain, database):
    database.sql(f"ALTER DATABASE {database.name} SET DateStyle = 'SQL, DMY'")
    database.sql(
        """CREATE TABLE "Sales Lines" AS SELECT 12345678901234567891::numeric AS site_id,
            timestamptz '2027-03-08 00:00:00+00' AS date, 1.234 AS quantity,
            date 'infinity' AS until, '{"a": 1}'::jsonb AS notes, ARRAY[1] AS tags, true AS paid"""
    )
    plain.source("demand", "table = 'Sales Lines'\ndecimal_mark = ','", database.url)
    rows = plain.read("demand").select("site_id", "date", "quantity").rows()
    assert rows == [("12345678901234567891", dt.date(2027, 3, 8), 1.234)]


@pytest.mark.parametrize("user", ["planner", "other"])
def test_all_feeds_are_of_one_moment(plain, database, monkeypatch, user):
    before = plain.read("inventory")
    if user == "other":
        user = database.name
        database.sql(f"CREATE USER {user} PASSWORD '{PASSWORD}' IN ROLE pg_read_all_data")
    move(plain, database, "demand")
    move(plain, database, "inventory", url=database.url.replace("planner", user))
    select = client.Postgres.select

    def select_then_change(*arguments):
        selection = select(*arguments)
        database.sql("UPDATE inventory SET on_hand = on_hand + 1")
        return selection

    monkeypatch.setattr(client.Postgres, "select", select_then_change)
    with plain.stage() as staged:
        assert staged.frame("inventory").equals(before)


def test_a_table_that_is_being_loaded_anew_is_not_read_as_empty(plain, database):
    move(plain, database, "inventory")
    with database.connect() as loader:
        loader.execute("TRUNCATE inventory; INSERT INTO inventory VALUES ('P', '2027-03-08', 5)")

        def finish_once_awaited():
            eventually(lambda: database.sql("SELECT 1 FROM pg_locks WHERE NOT granted"))
            loader.commit()

        threading.Thread(target=finish_once_awaited, daemon=True).start()
        assert plain.read("inventory")["on_hand"].to_list() == [5]


@pytest.mark.parametrize(
    ("setting", "reason"),
    [
        ("query = 'DELETE FROM demand RETURNING *'", "syntax error"),
        ("query = 'SELECT 1; COMMIT; DELETE FROM demand'", "multiple commands"),
        ("query = 'SELECT wipe()'", "read-only transaction"),
        ("table = 'demands'", "did you mean demand"),
        ("", "neither `table` nor `query`"),
    ],
)
def test_a_wrong_feed_changes_nothing_and_spoils_no_other(plain, database, setting, reason):
    move(plain, database, "demand", setting or " ")
    move(plain, database, "inventory")
    database.sql(
        "CREATE FUNCTION wipe() RETURNS int AS 'DELETE FROM demand RETURNING 1' LANGUAGE sql"
    )
    with plain.stage() as staged:
        faults = [fault for r in staged.feeds["demand"].log.results("demand") for fault in r.sample]
        assert reason in str(faults[0])
        assert staged.feeds["inventory"].is_whole
    assert database.sql("SELECT count(*) FROM demand") == [(25,)]


def test_a_password_may_be_written_into_the_address(plain, database):
    move(plain, database, "fleet", url=database.url.replace("${ERP_PASSWORD}", quote(PASSWORD, "")))
    assert plain.read("fleet").height == 1


def test_a_wrong_password_is_neither_shown_nor_tried_again(plain, database):
    move(plain, database, "fleet", url=database.url.replace("${ERP_PASSWORD}", "hunter3"))
    fault = fault_of(plain, "fleet")
    assert "password authentication failed" in fault
    assert "hunter3" not in fault and "tried" not in fault


def test_a_slow_query_times_out(plain, database):
    move(plain, database, "fleet", "query = 'SELECT * FROM fleet, pg_sleep(600)'")
    plain.configure("[remote]\ntimeout_seconds = 1\nretries = 0")
    assert "timed out after 1 s" in fault_of(plain, "fleet")


@pytest.mark.parametrize(
    ("limit", "expected"),
    [("databases.MAX_ROWS_PER_FEED", "rows in a feed"), ("postgres.MAX_FILE_BYTES", "GB")],
)
def test_the_size_limits_hold(plain, database, monkeypatch, limit, expected):
    monkeypatch.setattr(f"pidrp.feeds.sources.{limit}", 10)
    move(plain, database, "demand")
    assert expected in fault_of(plain, "demand")


def test_a_missing_driver_or_variable_is_named(plain, database, monkeypatch):
    plain.source("fleet", "table = 'fleet'", database.url)
    monkeypatch.setitem(sys.modules, "psycopg", None)
    with pytest.raises(InputError, match=r"pip install .*\[postgres\]"):
        plain.stage()
    monkeypatch.delenv("ERP_PASSWORD")
    with pytest.raises(InputError, match="environment variable ERP_PASSWORD"):
        plain.stage()
