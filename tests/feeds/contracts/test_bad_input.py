"""Faults in products, the clock, history and roads, each with its file, line and cause."""

import datetime as dt
import re

import pytest

from tests.feeds.support import PLAN_DATE, Folder, failures


@pytest.fixture
def network(tmp_path):
    return Folder(tmp_path, "products_and_clock")


def messages(folder, date=PLAN_DATE):
    return {rule: str(faults[0]) for rule, faults in failures(folder.validate(date)).items()}


def test_a_product_missing_from_products(network):
    network.edit("products", "007,1,4,yes,60,0.5,1,10\n", "")
    found = messages(network)
    assert list(found) == [f"{f}.known_product" for f in ("demand", "inventory", "site_products")]
    assert found["demand.known_product"].startswith(
        'feeds/demand.csv, line 2, product: found "007", expected a product of the products feed'
    )


def test_a_row_without_a_product_among_rows_with_one(network):
    network.edit("demand", "0017,007,2027-03-09", "0017,,2027-03-09")
    network.edit("receipts", "10,Rye", "10,")
    cause = "found nothing, expected a product on every row, since the feeds name 3 of them"
    found = messages(network)
    assert found.pop("receipts.product_named").startswith("feeds/receipts.csv, line 3, product")
    assert found == {"demand.product_named": f"feeds/demand.csv, line 3, product: {cause}"}


def test_a_pair_without_a_stock_reading(network):
    network.edit("inventory", "0017,007,2027-03-08,11\n", "")
    ((rule, message),) = messages(network).items()
    assert rule == "inventory.every_site"
    assert message.startswith("feeds/inventory.csv: ")
    assert (
        "site 0017 and product 007" in message and "demand names that product in line 2" in message
    )


def test_a_unit_that_no_truck_can_take(network):
    network.edit("products", "\n7,2,", "\n7,91,")
    network.edit("products", "Rye,1,2,", "Rye,1,171,")
    found = messages(network)
    assert found.pop("products.light_enough").startswith("feeds/products.csv, line 4, weight")
    assert found == {
        "products.fits_a_truck": 'feeds/products.csv, line 3, size: found "91", expected a unit of '
        "product 7 that fits a truck, but the largest capacity is 90"
    }


def test_faults_of_the_clock(network):
    network.edit("sites", "9:00,13:00", "9:60,13:00")
    network.edit("sites", ",van", ",lorry")
    network.edit("fleet", "5:00,16:00,2,480,100", "300,16:00,2,480,100")
    windows = "017,Mon-Wed,,6:00,9:00\n017,Mi,,7:00,9:00\n017,,2027-03-08,7:00,9:00\nA-4,,,6,9\n"
    network.write("windows", f"site_id,weekday,date,window_start,window_end\n{windows}")
    network.source("windows")
    found = messages(network)
    expected = {
        "sites.window_start_valid": 'sites.csv, line 3, window_start: found "9:60", .*time of day',
        "sites.known_vehicle_types": "sites.csv, line 5, .*unknown type 'lorry'; .* truck, van",
        "fleet.shift_start_valid": "fleet.csv, line 3, shift_start: .*write it with a colon",
        "windows.weekday_or_date": "windows.csv, line 5.*a weekday or a date",
        "windows.one_window_a_day": "windows.csv, line 2.*017 on Wed, .* 2, in lines 2, 3",
    }
    assert found.keys() == expected.keys()
    for rule, pattern in expected.items():
        assert re.match(f"feeds/{pattern}", found[rule])


def test_windows_without_any_driving_time(network):
    network.configure("", without="distances")
    network.write("fleet", "vehicle_type,count,capacity,cost_per_distance\nvan,1,90,1\n")
    ((rule, message),) = messages(network).items()
    assert rule == "fleet.driving_time_known"
    assert message.startswith("feeds/fleet.csv, line 2: ")
    assert "the time window in line 2 of sites: give it a speed" in message


def test_history_that_stops_weeks_before_the_plan_date(plain):
    plain.configure("[forecast]")
    plain.edit("inventory", "2027-03-08", "2027-04-05")
    ((rule, message),) = messages(plain, dt.date(2027, 4, 5)).items()
    assert rule == "demand.recent_history"
    assert re.match(r"feeds/demand.csv, line \d+, date: .*stops on 2027-03-12, 24 days", message)


@pytest.mark.parametrize("settings", ["", 'rows = "transactions"'])
@pytest.mark.sweep(quick=1)
def test_a_negative_std(plain, settings):
    text = plain.text("demand").replace("\n", ",2\n").replace("quantity,2", "quantity,std")
    plain.write("demand", text.replace("-09,21,2", "-09,21,-2"))
    plain.source("demand", settings)
    ((rule, message),) = messages(plain).items()
    assert rule == "demand.std_in_range"
    assert message.startswith('feeds/demand.csv, line 3, std: found "-2", expected a number from 0')


@pytest.mark.slow
def test_a_plant_that_is_no_site_and_a_kind_that_is_none(plain):
    plain.edit("sites", "plant", "mill")
    assert 'name the plant with `plant = "ID"`' in messages(plain)["sites.kind_valid"]
    plain.source("sites", 'plant = "P2"')
    assert 'it is "P2" now, and no site has that id' in messages(plain)["sites.one_plant"]


def test_the_ways_to_say_no_road(plain):
    markers = ["inf", "Infinity", "No road", "999999", "3579140", "214748364.7", "1.797e308"]
    header, *rows = plain.text("distances").splitlines()
    marked = [row.split(",")[:2] for row in rows[6:10] + rows[12:15]]
    for pair, marker in zip(marked, markers, strict=True):
        at = next(n for n, row in enumerate(rows) if row.split(",")[:2] == pair)
        rows[at] = ",".join([*pair, marker, ""])
    plain.write("distances", "\n".join([header, *rows]))
    problem = plain.problem()
    ids = problem.site_ids
    assert sorted([ids[a], ids[b]] for a, b in zip(*problem.no_road.nonzero(), strict=True)) == (
        sorted(marked)
    )


@pytest.mark.slow
def test_products_that_join_or_leave_are_no_change_of_size(network):
    def keep_rye(*feeds):
        for feed in feeds:
            network.write(feed, re.sub(r"(?m)^[^,]*,0*7,.*\n", "", network.text(feed)))

    network.source("demand", "missing_is_zero = true")
    with network.stage("demand") as staged:
        three = staged.statistics
    keep_rye("demand")
    assert "demand.rows_change" in failures(network.validate(previous=three))
    keep_rye("inventory", "site_products")
    network.source("inventory", "missing_is_zero = true")
    report = network.validate(previous=three)
    assert failures(report) == {}
    assert Folder(network.path, "products_and_clock").validate(previous=report.statistics).passed
