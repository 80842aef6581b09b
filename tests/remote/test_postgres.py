import datetime as dt
import sys
import threading
from urllib.parse import quote

import pytest
from psycopg.conninfo import conninfo_to_dict, make_conninfo

from pidrp.config.address import Address
from pidrp.errors import InputError
from pidrp.remote import postgres as client
from pidrp.remote.postgres_address import connection_settings
from pidrp.remote.urls import resolve
from tests.flows.support import eventually
from tests.remote.servers import PASSWORD, Database
from tests.remote.support import fault_of


def move(plain, database, feed, settings=None, url=None):
    database.load(feed, plain.text(feed))
    plain.source(feed, settings or f"table = '{feed}'", url or database.url)


@pytest.mark.quick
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


@pytest.mark.parametrize(
    ("user", "host"), [("planner", "127.0.0.1"), ("other", "127.0.0.1"), ("planner", "localhost")]
)
def test_all_feeds_are_of_one_moment(plain, database, monkeypatch, user, host):
    before = plain.read("inventory")
    if user == "other":
        user = database.name
        database.sql(f"CREATE USER {user} PASSWORD '{PASSWORD}' IN ROLE pg_read_all_data")
    move(plain, database, "demand")
    url = database.url.replace("planner", user).replace("127.0.0.1", host)
    move(plain, database, "inventory", url=url)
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


def source_names(folder, *feeds):
    with folder.stage("sites", *feeds) as staged:
        assert all(staged.feeds[feed].is_whole for feed in feeds)
        return [staged.feeds[feed].contexts[0].path.rpartition("/")[2] for feed in feeds]


@pytest.mark.parametrize("revoked", [False, True])
def test_lineage_needs_no_right_beyond_the_view(plain, database, revoked):
    expected, user = plain.read("demand"), database.name
    database.load("loaded", plain.text("demand"))
    database.sql(
        f"""CREATE SCHEMA private;
        CREATE TABLE private.sales (LIKE loaded) PARTITION BY RANGE (date);
        CREATE TABLE private.sales_rest PARTITION OF private.sales DEFAULT;
        INSERT INTO private.sales TABLE loaded;
        CREATE VIEW shown AS TABLE private.sales;
        CREATE USER {user} PASSWORD '{PASSWORD}';
        GRANT SELECT ON shown TO {user}"""
    )
    if revoked:
        database.sql("REVOKE EXECUTE ON FUNCTION pg_partition_root FROM public")
    plain.source("demand", "query = 'SELECT * FROM shown'", database.url.replace("planner", user))
    assert plain.read("demand").equals(expected)
    assert source_names(plain, "demand") == [database.name + ("" if revoked else ".private.sales")]


def test_an_empty_result_is_a_feed_without_rows(plain, database):
    move(plain, database, "demand", "query = 'SELECT * FROM demand WHERE false'")
    with plain.stage("sites", "demand") as staged:
        assert staged.feeds["demand"].is_whole and staged.frame("demand").is_empty()


def test_each_service_is_its_own_database(plain, database, tmp_path, monkeypatch, closed_port):
    other = Database(database.port, f"{database.name}_stock")
    database.sql(f"CREATE DATABASE {other.name}")
    login = f"host=127.0.0.1\nport={database.port}\nuser=planner\npassword={PASSWORD}\n"
    (tmp_path / "own.conf").write_text(f"# Ours\n[sales]\n{login}dbname={database.name}\n[x]\n")
    (tmp_path / "pg_service.conf").write_text(f"[stock]\n{login}dbname={other.name}\n")
    monkeypatch.setenv("PGSERVICEFILE", str(tmp_path / "own.conf"))
    monkeypatch.setenv("PGSYSCONFDIR", str(tmp_path))
    # A service counts before these.
    monkeypatch.setenv("PGHOST", "localhost")
    monkeypatch.setenv("PGPORT", str(closed_port))
    move(plain, database, "demand", url="postgresql://?service=sales")
    move(plain, other, "inventory", url="postgresql:///?service=stock")
    assert source_names(plain, "demand", "inventory") == [
        f"{database.name}.public.demand",
        f"{other.name}.public.inventory",
    ]


@pytest.mark.parametrize(
    ("option", "reason"),
    [
        ("ssl=true", "server does not support SSL, but SSL was required"),
        ("service=misspelt", 'definition of service "misspelt" not found'),
        ("password=hunter3", "password authentication failed"),
    ],
)
def test_a_refused_login_is_named_at_once_and_spoils_no_other(plain, database, option, reason):
    move(plain, database, "demand", url=f"{database.url}?{option}")
    move(plain, database, "inventory")
    fault = fault_of(plain, "demand")
    assert reason in fault and "tried" not in fault
    with plain.stage() as staged:
        assert staged.feeds["inventory"].is_whole


@pytest.mark.parametrize(
    "url",
    [
        "postgresql://db/erp?ssl=true",
        "postgresql://db/erp?ssl=true&sslmode=verify-full",
        "postgresql://db/erp?requiressl=1",
        "postgresql://db:/erp",
        "postgresql://ann@[::1]:6432,db:5433/erp?target_session_attrs=standby",
        "postgresql://%2Frun%2Fpostgresql/my%20erp?options=-c%20search_path%3Dsales",
    ],
)
def test_an_address_means_what_it_does_to_libpq(url):
    settings = connection_settings(resolve(Address(url)))
    assert conninfo_to_dict(make_conninfo(**settings)) == conninfo_to_dict(url)
