import json

import pytest

from tests.commands import invoke
from tests.warehouse.small_runs import day, publish


@pytest.fixture
def query(warehouse):
    publish(warehouse, day(8))
    return lambda *given: invoke("query", warehouse.folder.parent, *given)


def test_the_formats_keep_text_as_text(query):
    sql = "SELECT site_id, date, quantity, e'[b],\\n' AS odd, 'inf'::DOUBLE AS odd FROM deliveries"
    assert query(sql).output.splitlines() == [
        "site_id  date        quantity  odd     odd",
        "-------  ----------  --------  ------  ---",
        "0017     2027-03-08        10  [b],\\n  inf",
        "(1 row)",
    ]
    assert query(sql, "--format", "csv").output.endswith('0017,2027-03-08,10.0,"[b],\n",inf\n')
    assert json.loads(query(sql, "--format", "json").output) == [
        {"site_id": "0017", "date": "2027-03-08", "quantity": 10, "odd": "[b],\n", "odd_1": None}
    ]
    assert json.loads(query("FROM shortages", "--format", "json").output) == []


def test_only_reading_is_allowed(query, tmp_path):
    target = tmp_path / "copy.csv"
    for sql in "DROP TABLE runs", f"SELECT 1; COPY runs TO '{target}'", "", "FROM nowhere", "SELEC":
        assert query(sql).exit_code == 2, sql
    assert not target.exists()
    for sql in "SHOW TABLES", "DESCRIBE runs", "PIVOT costs ON component USING sum(amount)":
        assert query(sql).exit_code == 0, sql
