"""Order lines, and customers or whole workspaces that keep no stock."""

import datetime as dt

import pytest

from pidrp import InputError, feeds
from pidrp.config import load_workspace
from tests.feeds.support import PLAN_DATE, Folder, failures, places
from tests.feeds.test_newer_columns import planned

ROUTER = {
    "sites": "site_id,kind,x,y\nP,plant,0,0\nA,customer,3,4\nB,customer,6,8\nC,customer,1,1",
    "fleet": "vehicle_type,count,capacity,cost_per_distance,max_weight\nvan,1,100,1,500",
}


class Files(Folder):
    def __init__(self, path, files, toml=""):
        self.path = path
        (path / "feeds").mkdir(exist_ok=True)
        for feed, text in files.items():
            self.write(feed, text + "\n")
        paths = "".join(f'{feed} = "feeds/{feed}.csv"\n' for feed in files)
        (path / "pidrp.toml").write_text(f"{toml}\n[feeds]\n{paths}")


def router(path, orders):
    return Files(path, ROUTER | {"orders": orders}, "plan.horizon_days = 3")


def mixed(path, orders, name="plain"):
    """With two customers that only order, and have no storage."""
    folder = Folder(path, name)
    sites = folder.text("sites").splitlines()
    cells = dict.fromkeys(sites[0].split(","), "") | {"kind": "customer"}
    added = [",".join((cells | {"site_id": site}).values()) for site in ("A", "B")]
    folder.write("sites", "\n".join([*sites, *added, ""]))
    others = [line.split(",")[0] for line in sites[1:]]
    roads = [(a, b) for site in "AB" for other in others for a, b in [(site, other), (other, site)]]
    more = ",9" * (folder.text("distances").splitlines()[0].count(",") - 1)
    rows = (f"{a},{b}{more}\n" for a, b in [*roads, "AB", "BA"])
    folder.write("distances", folder.text("distances") + "".join(rows))
    folder.write("orders", orders + "\n")
    folder.source("orders")
    return folder


def lines_of(problem):
    return [(line.site_id, line.order_id, line.quantity) for line in problem.order_lines]


def test_orders_alone_make_a_problem_whose_plant_has_them(tmp_path):
    orders = """site_id,date,quantity,kind,order_id,latest_date,product,size
        A,2027-03-05,1,extra,over,2027-03-07,tea,
        A,2027-03-05,2,Extra,open,2027-03-08,tea,
        A,2027-03-09,3,extra,7,,tea,
        A,2027-03-09,4,extra,7,,jam,
        B,2027-03-10,,,parcel,,,12
        B,2027-03-11,5,extra,later,,jam,"""
    problem, warnings = planned(router(tmp_path, orders))
    assert lines_of(problem) == [("A", "open", 2), ("A", "7", 3), ("A", "7", 4), ("B", "parcel", 0)]
    assert problem.opening_stock[:2].tolist() == [4, 5]
    assert not warnings


def test_a_night_without_an_order_is_planned(tmp_path):
    problem, _ = planned(router(tmp_path, "site_id,date,quantity,kind"))
    assert (problem.n_sites, lines_of(problem)) == (4, [])


def test_without_demand_an_order_into_stock_is_refused_with_the_cure(tmp_path):
    folder = router(tmp_path, "site_id,date,quantity\nA,2027-03-08,5")
    [fault] = failures(folder.validate())["orders.demand_given"]
    assert (fault.line, 'defaults = { kind = "extra" }' in fault.expected) == (2, True)
    folder.source("orders", 'defaults = { kind = "extra" }')
    assert lines_of(folder.problem()) == [("A", None, 5)]


def test_without_demand_only_the_plant_may_have_stock(tmp_path):
    files = {
        "sites": "site_id,kind,x,y,storage_capacity,holding_cost\n"
        "P,plant,0,0,9,0\nA,customer,3,4,,",
        "orders": "site_id,date,quantity,kind\nA,2027-03-08,5,extra",
        "inventory": "site_id,date,on_hand\nP,2027-03-08,3",
    }
    folder = Files(tmp_path, ROUTER | files)
    assert folder.problem().opening_stock.tolist() == [3, 0]
    folder.edit("inventory", "08,3", "08,3\nA,2027-03-08,1")
    assert places(failures(folder.validate())["inventory.demand_given"]) == [(3, "site_id", "A")]


@pytest.mark.parametrize("given", [[], ["demand"], ["inventory"], ["demand", "orders"]])
def test_other_workspaces_need_demand_and_inventory(tmp_path, given):
    Files(tmp_path, ROUTER | dict.fromkeys(given, ""))
    lacking = "demand" if "demand" not in given else "inventory"
    with pytest.raises(InputError, match=f"toml: feeds.{lacking} is missing"):
        load_workspace(tmp_path)


@pytest.mark.parametrize(
    ("name", "toml"), [("plain", ""), ("plain", "[forecast]"), ("products", "")]
)
def test_customers_who_only_order_need_no_stock_beside_those_who_keep_it(tmp_path, name, toml):
    usual = Folder(tmp_path / "usual", name).problem()
    product = usual.product_ids[0] or ""
    orders = f"site_id,date,quantity,kind,product\nA,2027-03-09,5,extra,{product}"
    folder = mixed(tmp_path, orders, name)
    folder.configure(toml)
    problem, warnings = planned(folder)
    assert lines_of(problem) == [("A", None, 5)]
    assert (problem.demand.sum(), problem.n_sites) == (usual.demand.sum(), usual.n_sites + 2)
    assert not warnings
    with folder.stage() as staged:
        assert {"A", "B"}.isdisjoint(feeds.stocked_pairs(staged, PLAN_DATE)["site_id"])


def test_a_customer_who_orders_into_stock_needs_storage_and_a_reading(tmp_path):
    found = failures(mixed(tmp_path, "site_id,date,quantity\nA,2027-03-09,5").validate())
    assert {"sites.storage_capacity_valid", "inventory.every_site"} <= found.keys()
    assert [fault.line for fault in found["sites.storage_capacity_valid"]] == [8]


def test_a_store_that_no_feed_names_is_not_forgotten_in_silence(tmp_path):
    folder = mixed(tmp_path, "site_id,date,quantity,kind\nA,2027-03-09,5,extra")
    folder.source("sites", "defaults = { storage_capacity = 50 }")
    [fault] = failures(folder.validate(), "warning")["sites.storage_in_use"]
    assert "for site B" in fault.expected


def test_faulty_lines_are_named_and_cost_the_others_nothing(tmp_path):
    orders = """site_id,date,quantity,kind,order_id,latest_date,weight
        A,2027-03-09,1,extra,early,2027-03-08,
        A,2027-03-09,2,extra,twice,,
        B,2027-03-10,3,extra,twice,,
        B,2027-03-08,60,extra,large,,
        B,2027-03-08,50,extra,large,,
        C,2027-03-08,1,extra,heavy,,501
        C,2027-03-09,100,extra,fine,,500"""
    folder = router(tmp_path, orders)
    found = failures(folder.validate(), "warning")
    assert {rule: [fault.line for fault in faults] for rule, faults in found.items()} == {
        "orders.dates_in_order": [2],
        "orders.one_site_per_order": [3, 4],
        "orders.order_fits_a_truck": [5, 6, 7],
    }
    assert str(found["orders.order_fits_a_truck"][0]).startswith(
        "feeds/orders.csv, line 5: expected an order that a truck can carry, but order large "
        "takes 110 of room"
    )
    assert [line[1] for line in lines_of(folder.problem())] == ["large", "large", "heavy", "fine"]


def test_a_firm_order_survives_columns_that_mean_something_else(tmp_path):
    orders = """site_id,date,quantity,order_id,latest_date
        017,2027-03-09,5,1,2027-03-01
        017,2027-03-09,2,2,2027-03-01
        0017,2027-03-09,6,1,2027-03-02"""
    problem, warnings = planned(mixed(tmp_path, orders))
    sites = [problem.site_ids.index(site) for site in ("017", "0017")]
    assert problem.orders[sites, 1].tolist() == [7, 6]
    assert warnings.count("the row is planned without it") == 5


def test_lines_of_a_day_add_up_but_a_copy_is_refused(tmp_path):
    orders = (
        "site_id,date,quantity,order_id\n017,2027-03-09,5,\n017,2027-03-09,5,a\n017,2027-03-09,1,a"
    )
    folder = mixed(tmp_path, orders)
    problem = folder.problem()
    assert problem.orders[problem.site_ids.index("017"), 1] == 11
    folder.write("orders", f"{orders}\n017,2027-03-09,1,a\n017,2027-03-09,9,\n")
    assert [fault.line for fault in failures(folder.validate())["orders.unique_key"]] == [
        2,
        4,
        5,
        6,
    ]


def test_transactions_keep_their_ids_and_measures_and_returns_still_net_off(tmp_path):
    orders = """site_id,date,quantity,order_id,size
        A,2027-03-08,5,sale,
        A,2027-03-08,-2,return,
        B,2027-03-08,1,b,
        B,2027-03-08,2,b,
        C,2027-03-08,1,c,10
        C,2027-03-08,1,c,10"""
    folder = router(tmp_path, orders)
    folder.source("orders", 'rows = "transactions"\ndefaults = { kind = "extra" }')
    problem = folder.problem(PLAN_DATE - dt.timedelta(days=1))
    assert lines_of(problem) == [("A", None, 3), ("B", "b", 3), ("C", "c", 1), ("C", "c", 1)]


def test_a_latest_date_is_spelled_like_the_dates_beside_it(tmp_path):
    orders = "site_id,date,quantity,kind,latest_date\nA,26/02/2027,1,extra,09/03/2027"
    [line] = router(tmp_path, orders).problem().order_lines
    assert line.latest_date == dt.date(2027, 3, 9)
