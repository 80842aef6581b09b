import polars as pl
import pytest

from pidrp import InputError
from pidrp.what_if import sandbox

FLEET = pl.DataFrame({"vehicle_type": ["truck", "van"], "count": [2, 1]})


def run(sql):
    return sandbox.run_sql(sql, {"fleet": FLEET})


def test_statements_run_in_turn_on_a_copy():
    changed = run("""
        CREATE TEMP TABLE spare AS SELECT 'van' AS vehicle_type, 3 AS more;
        MERGE INTO fleet USING spare USING (vehicle_type)
            WHEN MATCHED THEN UPDATE SET count = count + more;
        DELETE FROM fleet WHERE count < 3;
        INSERT INTO fleet VALUES ('a;b', 1)
    """)
    assert changed["fleet"].rows() == [("van", 4), ("a;b", 1)]
    assert changed.keys() == {"fleet"}
    assert FLEET["count"].to_list() == [2, 1]


@pytest.mark.parametrize(
    "sql",
    [
        "COPY fleet TO '{folder}/out.csv'",
        "EXPORT DATABASE '{folder}/out'",
        "ATTACH '{folder}/out.duckdb'",
        "INSERT INTO fleet FROM read_csv('{folder}/private.csv')",
        "INSERT INTO fleet FROM '{folder}/private.csv'",
        "UPDATE fleet SET vehicle_type = (SELECT content FROM read_text('{folder}/private.csv'))",
        "CREATE OR REPLACE VIEW v AS FROM glob('{folder}/*'); INSERT INTO fleet SELECT *, 1 FROM v",
        "CREATE TABLE log AS FROM enable_logging(storage_path = '{folder}/log'); DELETE FROM fleet",
        "SET enable_external_access = true; DELETE FROM fleet",
        "LOAD '{folder}/private.duckdb_extension'",
        "INSERT INTO fleet FROM FLEET_OF_THE_CALLER",
    ],
)
def test_nothing_else_can_be_reached(tmp_path, sql):
    FLEET_OF_THE_CALLER = FLEET
    FLEET_OF_THE_CALLER.write_csv(tmp_path / "private.csv")
    with pytest.raises(InputError):
        run(sql.format(folder=tmp_path))
    assert [path.name for path in tmp_path.iterdir()] == ["private.csv"]


def test_endless_sql_is_stopped(monkeypatch):
    monkeypatch.setattr(sandbox, "SQL_SECONDS", 0.2)
    with pytest.raises(InputError, match="stopped after"):
        run("UPDATE fleet SET count = (SELECT sum(range % 2) FROM range(1000000000000000))")
