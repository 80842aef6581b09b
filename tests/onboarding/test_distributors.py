"""`pidrp init --from` on tables that need a query."""

import pytest

from pidrp import feeds
from pidrp.config import load_workspace
from tests.commands import output_of
from tests.onboarding import companies, distributors
from tests.onboarding.companies import PLAN_DATE, STOCK, STORES, text_file
from tests.onboarding.distributors import CUSTOMERS, DEPOT, counted
from tests.onboarding.test_init_from import onboard


def frames(exports, passes=True):
    with feeds.read_feeds(load_workspace(exports.parent / "net"), PLAN_DATE) as (staged, report):
        assert not passes or list(report.lines("blocking")) == []
        return {feed: staged.frame(feed) for feed in staged.feeds}


def rows(frame, *names):
    return sorted(frame.select(names).rows())


@pytest.mark.parametrize(("company", "kg"), [("routing_system", 1), ("erp", 0.001)])
@pytest.mark.sweep(quick=1)
def test_every_table_of_a_distributor_is_used(exports, company, kg):
    getattr(distributors, company)(exports)
    assert onboard(exports).draft.missing == []
    read = frames(exports)
    places = rows(read["sites"], "site_id", "latitude", "longitude")
    assert places == sorted([DEPOT, *(customer[:3] for customer in CUSTOMERS)])
    assert read["sites"].filter(kind="plant")["site_id"].to_list() == ["D01"]
    windows = read.get("windows", read["sites"].filter(kind="customer"))
    assert rows(windows, "site_id", "window_start", "window_end") == sorted(
        (c[0], f"{c[3] // 60:02}:00:00", f"{c[4] // 60:02}:00:00") for c in CUSTOMERS
    )
    access = dict(rows(read["sites"], "site_id", "vehicle_types"))
    assert [access[c] for c in ("0045", "0870", "1204")] == [
        "T-13",
        "T-11, T-13",
        "T-11, T-12, T-13",
    ]
    assert rows(read["fleet"], "vehicle_type", "count", "capacity", "max_weight") == [
        (code, 1, m3, pytest.approx(load * kg)) for code, load, m3 in distributors.TRUCKS
    ]
    assert rows(read["products"], "product", "weight", "size") == [
        (code, pytest.approx(weight * kg), pytest.approx(m3))
        for code, weight, m3 in distributors.ARTICLES
    ]
    assert read["demand"]["quantity"].sum() == sum(line[3] for line in distributors.LINES)
    outward = read["distances"].filter(from_site_id="D01")
    assert rows(outward, "to_site_id", "distance") == sorted((c[0], c[5]) for c in CUSTOMERS)
    assert rows(read["inventory"], "site_id", "product", "on_hand") == sorted(
        (code, article, held[n])
        for code, held in distributors.STOCK.items()
        for n, article in enumerate(["A-100", "B-200"])
    )


def test_every_guess_is_listed_and_no_counter_is_stock(exports):
    distributors.routing_system(exports)
    (exports / "10_table_stock.csv").unlink()
    shown = output_of("init", exports.parent / "net", "--from", exports)
    matched, rest = shown.split("Not used:")
    unused, assumed = rest.split("Assumed:")
    assert "inventory:" not in matched and "inventory, with" in assumed.split("Missing:")[1]
    for path in exports.iterdir():
        for header in path.read_text().splitlines()[0].split(","):
            assert (header or "column0 (a row counter)") in matched + unused
    for words in (
        "are minutes after midnight",
        "the first counts",
        "may not serve",
        "is in km",
        '"CUSTOMER->DEPOT" is the way back',
        "TOTAL_VOLUME_M3 per ORDER_LINE_QTY",
        "D01 of 4_table_depots.csv is the plant",
        "midnight UTC",
    ):
        assert words in assumed
    read = frames(exports, passes=False)
    assert {("0870", "D01", 18.5), ("0870", "1204", 25)} <= {
        r[:3] for r in read["distances"].rows()
    }
    assert rows(read["fleet"], "shift_start", "shift_end", "fixed_cost", "cost_per_distance") == (
        [("06:00:00", "18:00:00", 40, 0.6)] * 3
    )


@pytest.mark.parametrize(
    ("header", "numbers"),
    [("Unnamed: 0", [0, 4, 9]), ("Rivi", [1, 2, 3]), ("ROW_COUNT", [2, 0, 1]), ("Seq", [7, 8, 12])],
)
def test_a_row_counter_is_no_quantity(exports, header, numbers):
    companies.finnish(exports)
    lines = [(number, store) for number, (store, *_) in zip(numbers, STORES, strict=True)]
    text_file(exports / "varasto.csv", f"{header},Myymälä", lines)
    assert "inventory" not in onboard(exports).matches


def test_a_column_known_by_its_values_alone_is_listed(exports):
    companies.finnish(exports)
    text_file(exports / "varasto.csv", "Rivi,Myymälä,Määrä", counted((s, q) for s, _, q in STOCK))
    assert "inventory: Määrä is on_hand, by its values" in str(onboard(exports).draft.assumed)


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Location", '"(-33.4489, -70.6693)"'),
        ("Lon/Lat", "-70.6693 -33.4489"),
        ("Koordinaten", '"-33,4489; -70,6693"'),
        ("GPS", '"33.4489° S, 70.6693° W"'),
    ],
)
@pytest.mark.sweep(quick=1)
def test_coordinates_in_one_cell(exports, header, cell):
    companies.british(exports)
    text_file(exports / "Store List.csv", f"Store No,{header}", [(s, cell) for s, *_ in STORES])
    onboard(exports)
    sites = frames(exports, passes=False)["sites"]
    assert rows(sites, "latitude", "longitude") == [(-33.4489, -70.6693)] * 4


def test_a_depot_beside_each_customer_is_the_plant(exports):
    companies.british(exports)
    header = "DEPOT_CODE,DEPOT_LAT,DEPOT_LON,CUSTOMER_CODE,CUSTOMER_LAT,CUSTOMER_LON"
    text_file(exports / "Store List.csv", header, [(*companies.DEPOT, *store) for store in STORES])
    onboard(exports)
    sites = frames(exports)["sites"]
    assert rows(sites, "site_id", "latitude", "longitude") == [*STORES, companies.DEPOT]


def test_one_table_of_orders_with_places_is_sites_and_demand(exports):
    places = {code: place for code, *place in STORES}
    lines = [(day, code, *places[code], 2.5 * q) for day, code, _, q in companies.LINES]
    header = "ID,DELIVERY_DATE,CUSTOMER_CODE,CUSTOMER_LAT,CUSTOMER_LON,ORDER_WEIGHT_KG"
    text_file(exports / "export.csv", header, counted(lines))
    text_file(exports / "depot.csv", "Name,Lat,Lon", [("Main DC", 50.0, 8.5)])
    text_file(
        exports / "trucks.csv", "No,Type,Number,Payload (kg)", [(1, "a", 2, 900), (2, "b", 1, 5)]
    )
    onboard(exports)
    read = frames(exports, passes=False)
    assert rows(read["sites"], "site_id", "latitude", "longitude") == [
        *STORES,
        ("Main DC", 50, 8.5),
    ]
    assert read["demand"]["quantity"].sum() == 2.5 * companies.SOLD
    assert rows(read["fleet"], "count", "capacity") == [(1, 5), (2, 900)]
