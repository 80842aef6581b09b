"""`pidrp init --from` on tables that measure one thing in different ways."""

import pytest

from pidrp import feeds
from pidrp.config import load_workspace
from pidrp.onboarding import write_workspace_for
from tests.onboarding import companies
from tests.onboarding.companies import PLAN_DATE, STORES, text_file


def onboarded(exports, feed):
    write_workspace_for(exports.parent / "net", [exports], PLAN_DATE)
    with feeds.read_feeds(load_workspace(exports.parent / "net"), PLAN_DATE) as (staged, report):
        assert list(report.lines("blocking")) == []
        return staged.frame(feed)


@pytest.mark.parametrize(
    ("header", "cell", "minutes"),
    [
        ("Service Time (sec)", "1800", 30),
        ("Service Time (h)", "0,5", 30),
        ("Service Time (min)", "30", 30),
    ],
)
def test_the_depots_service_time_is_put_in_minutes(exports, header, cell, minutes):
    companies.british(exports)
    text_file(exports / "depot.csv", f"Depot;Lat;Lon;{header}", [("DC", 50.1, 8.6, cell)], ";")
    plant = onboarded(exports, "sites").filter(kind="plant")
    assert plant["service_minutes"].to_list() == [minutes]


@pytest.mark.parametrize(
    ("cell", "latitude", "room"),
    [("12.000", "50,11", 12_000), ("12,000", "50.11", 12_000), ("900.5", "50.11", 900.5)],
)
def test_the_depots_numbers_are_read_by_its_own_decimal_mark(exports, cell, latitude, room):
    companies.british(exports)
    header = "Depot;Lat;Lon;Storage Capacity"
    text_file(exports / "depot.csv", header, [("DC", latitude, 8, cell)], ";")
    plant = onboarded(exports, "sites").filter(kind="plant")
    assert plant.select("latitude", "storage_capacity").rows() == [(50.11, room)]


@pytest.mark.parametrize(("between", "expected"), [("km", 16.09344), ("miles", 10)])
def test_miles_are_kept_only_if_all_distances_are_in_miles(exports, between, expected):
    companies.british(exports)
    ids = [store for store, *_ in STORES]
    pairs = [(a, b, 20) for a in ids for b in ids if a != b]
    text_file(exports / "distances.csv", f"From Store,To Store,Distance ({between})", pairs)
    spokes = [(store, 10) for store in ids]
    text_file(exports / "depot distances.csv", "Store No,Depot Distance (miles)", spokes)
    distances = onboarded(exports, "distances")
    outward = distances.filter(from_site_id="PLANT")["distance"]
    assert outward.to_list() == pytest.approx([expected] * 3)
    assert set(distances.filter(from_site_id=ids[0])["distance"]) == {20}


def test_a_product_list_is_left_out_where_stock_names_no_product(exports):
    companies.british(exports)
    text_file(exports / "export (4).csv", "Location,Qty On Hand", [(s, 9) for s, *_ in STORES])
    text_file(exports / "products.csv", "SKU,Description", companies.PRODUCTS.items())
    assert onboarded(exports, "demand")["product"].is_null().all()
