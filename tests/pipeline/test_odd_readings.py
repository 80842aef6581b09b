import pytest

from pidrp.config import load_workspace
from pidrp.feeds import read_feeds
from pidrp.pipeline.inputs.odd_readings import odd_readings
from pidrp.warehouse.history import History
from pidrp.warehouse.layout import Warehouse
from tests.pipeline.test_old_readings import FILES
from tests.warehouse.small_runs import day, publish

WARNING = (
    'inventory.csv, on_hand: found "{}", expected about 17 for site 0017, from its 0 on '
    "2027-03-08, its deliveries and its sales"
)


@pytest.mark.parametrize(("reading", "is_odd"), [(17, False), (12, False), (170, True), (0, True)])
def test_a_reading_is_set_against_the_last_with_deliveries_and_sales(tmp_path, reading, is_odd):
    files = FILES | {
        "inventory": f"site_id,date,on_hand\nP,2027-03-09,484\n0017,2027-03-09,{reading}",
        "demand": "site_id,date,quantity\n0017,2027-03-08,3\n0017,2027-03-09,1",
    }
    for feed, text in files.items():
        (tmp_path / f"{feed}.csv").write_text(text + "\n")
    (tmp_path / "pidrp.toml").write_text("".join(f'feeds.{f} = "{f}.csv"\n' for f in files))
    publish(warehouse := Warehouse(tmp_path / "warehouse"), day(8), 20)
    with read_feeds(load_workspace(tmp_path), day(9)) as (staged, _):
        found = odd_readings(staged, day(9), History(warehouse))
    assert list(map(str, found.sample)) == [WARNING.format(reading)] * is_odd
