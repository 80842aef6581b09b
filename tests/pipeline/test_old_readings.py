from pidrp.config import load_workspace
from pidrp.feeds import read_feeds
from pidrp.pipeline.inputs.old_readings import published_movements, rolled_forward
from pidrp.warehouse.history import History
from pidrp.warehouse.layout import Warehouse
from tests.warehouse.small_runs import day, publish

FILES = {
    "sites": "site_id,kind,x,y,storage_capacity,holding_cost\n"
    "P,plant,0,0,900,0\n0017,customer,3,4,90,0",
    "fleet": "vehicle_type,count,capacity,cost_per_distance\ntruck,1,500,1",
    "inventory": "site_id,date,on_hand\nP,2027-03-08,500\n0017,2027-03-09,8",
    "demand": "site_id,date,quantity\n0017,2027-03-08,99\n0017,2027-03-09,3\n0017,2027-03-11,1",
    "receipts": "date,quantity,kind\n2027-03-08,4,\n2027-03-09,1000,inbound\n2027-03-11,77,",
}


def test_each_day_counts_what_its_own_plan_said_and_each_batch_once(tmp_path):
    for feed, text in FILES.items():
        (tmp_path / f"{feed}.csv").write_text(text + "\n")
    (tmp_path / "pidrp.toml").write_text("".join(f'feeds.{f} = "{f}.csv"\n' for f in FILES))
    warehouse = Warehouse(tmp_path / "warehouse")
    # Each delivers its quantity on its own day, and starts as much on that day and the next.
    for night, quantity in (6, 10), (8, 99), (8, 20), (9, 40):
        publish(warehouse, day(night), quantity)

    with read_feeds(load_workspace(tmp_path), day(11)) as (staged, _):
        movements = published_movements(staged, day(11), History(warehouse))
        stock = rolled_forward(staged, day(11), movements)
        assert published_movements(staged, day(8), History(warehouse)) is None
    arrived, shipped = 10 + (10 + 1000) + 20, 20 + 40
    assert dict(stock["site_id", "on_hand"].rows()) == {
        "P": 500 + arrived - shipped,
        "0017": 8 + 40 - 3,
    }
