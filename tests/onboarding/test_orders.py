"""`pidrp init --from` on order lists, and on the columns that orders and staffing bring."""

import datetime as dt

import pytest

from pidrp import check, solve
from pidrp.config import load_workspace
from pidrp.samples.steady import Scale, steady_settings
from tests.onboarding import companies
from tests.onboarding.companies import PLAN_DATE, STORES, text_file
from tests.onboarding.test_distributors import frames, rows
from tests.onboarding.test_init_from import onboard, problem_of

pytestmark = pytest.mark.slow

A, B, C = (store for store, *_ in STORES)
MON, TUE, WED = (PLAN_DATE + dt.timedelta(days) for days in range(3))
ENGLISH = {
    "customers": "Customer No,Name,Street,Postcode,City,Tel.,Lat,Lon,Unloading min per pallet",
    "vehicles": "Vehicle,Capacity (pallets),Max weight kg,Guaranteed hours,Cost per km",
    "orders": "Order No,Order date,Customer No,Deliver from,Deliver until,Cases,Pallets,Weight (t),"
    "Penalty,Late fee per day,Delivery note,Driver instructions",
}
GERMAN = {
    "Kunden": "Kundennummer,Name,Straße,PLZ,Ort,Telefon,Breite,Länge,Minuten je Palette",
    "Fahrzeuge": "Fahrzeug,Kapazität Paletten,Nutzlast kg,Garantierte Stunden,Kosten pro km",
    "Aufträge": "Auftragsnummer,Auftragsdatum,Kundennummer,Lieferung ab,Lieferung bis,Menge,"
    "Paletten,Gewicht t,Pönale,Verzugskosten,Beleg,Fahrerhinweis",
}
ORDERS = [
    ("SO-1", "2027-03-01", A, MON, WED, 80, 2, 0.5, 300, 20, "DN-1001", "Ring twice"),
    ("SO-2", "2027-03-02", B, MON, MON, 40, 1, 0.25, "", "", "DN-1002", ""),
    ("SO-3", "2027-03-02", B, TUE, WED, 120, 3.5, 1.2, 450, 0, "DN-1003", "Back gate"),
]


def distributor(exports, headers=ENGLISH):
    customers = [
        (code, f"Shop {code}", "1 High St", "01067", "Ely", "+4413536", *place, 2)
        for code, *place in STORES
    ]
    tables = customers, [("T1", 12, 3500, 6, 1.1), ("T2", 6, 1200, 4.5, 0.8)], ORDERS
    for (name, header), lines in zip(headers.items(), tables, strict=True):
        text_file(exports / f"{name}.csv", header, lines)


@pytest.mark.parametrize("headers", [ENGLISH, GERMAN])
def test_customers_vehicles_and_orders_make_a_router(exports, headers):
    distributor(exports, headers)
    outcome = onboard(exports)
    config = load_workspace(exports.parent / "net").config
    assert (outcome.draft.missing, outcome.plan_date) == ([], PLAN_DATE)
    assert (config.feeds.demand, config.feeds.inventory, config.production) == (None,) * 3
    read = frames(exports)
    columns = "order_id date latest_date quantity size weight shortage_cost late_cost note kind"
    assert rows(read["orders"], *columns.split()) == [
        ("SO-1", MON, WED, 80, 2, 500, 300, 20, "Ring twice", "extra"),
        ("SO-2", MON, MON, 40, 1, 250, None, None, None, "extra"),
        ("SO-3", TUE, WED, 120, 3.5, 1200, 450, 0, "Back gate", "extra"),
    ]
    assert rows(read["fleet"], "capacity", "max_weight", "paid_minutes") == [
        (6, 1200, 270),
        (12, 3500, 360),
    ]
    customers = read["sites"].filter(kind="customer")
    assert set(rows(customers, "address", "phone", "minutes_per_unit")) == {
        ("1 High St, 01067, Ely", "+4413536", 2)
    }
    assumed = "\n".join(outcome.draft.assumed)
    for guess in "only routed", "missing a whole line", "is in hours", "together are the address":
        assert guess in assumed


def test_a_night_without_orders_passes(exports):
    distributor(exports)
    onboard(exports)
    text_file(exports / "orders.csv", ENGLISH["orders"], [])
    assert problem_of(exports.parent / "net")[0].order_lines == ()


def test_the_router_plans(exports):
    distributor(exports)
    onboard(exports)
    problem, _ = problem_of(exports.parent / "net")
    plan = solve(problem, iterations=200, workers=1)
    assert check(problem, plan).ok
    assert sorted(plan.order_status.drop_nulls("date")["order_id"]) == ["SO-1", "SO-2", "SO-3"]


@pytest.mark.parametrize(
    ("name", "days", "status", "is_open"),
    [
        ("orders", range(3), "", True),
        ("orders", range(-28, 0), "", False),
        ("orders", range(-7, 0), "", False),
        ("orders", range(-28, 2), "", False),
        ("orders", range(21), "", True),
        ("export", range(-1, 0), "", True),
        ("order history", range(-1, 0), "", False),
        ("sales", range(-1, 1), "", False),
        ("orders", range(-1, 1), "Invoiced", False),
        ("open orders", range(-7, 0), "", True),
    ],
)
def test_a_history_with_order_numbers_is_no_list_of_open_orders(
    exports, name, days, status, is_open
):
    text_file(exports / "stores.csv", "Store No,Lat,Lon", STORES)
    lines = [(f"N{d}{s}", s, PLAN_DATE + dt.timedelta(d), 5, status) for d in days for s in (A, B)]
    text_file(exports / f"{name}.csv", "Order No,Store No,Delivery Date,Qty,Status", lines)
    assert onboard(exports).matches.keys() == {"sites", "orders" if is_open else "demand"}


def test_lines_that_all_have_an_invoice_are_history(exports):
    text_file(exports / "stores.csv", "Store No,Lat,Lon", STORES)
    lines = [("N1", "R-7", A, MON, 5), ("N2", "R-8", B, MON, 6)]
    text_file(exports / "orders.csv", "Order No,Invoice No,Store No,Date,Qty", lines)
    assert 'call it "open orders"' in str(onboard(exports).draft.assumed)


def test_open_orders_beside_their_history(exports):
    companies.british(exports)
    text_file(exports / "Store List.csv", "Store No,Lat,Long", [*STORES, ("777", 52.1, -1.2)])
    product = companies.STOCK[0][1]
    header = "Order No,Store No,SKU,Requested date,Qty,Order type,Status"
    past = [(d, A, product, PLAN_DATE - dt.timedelta(d), 5, "Rush", "") for d in range(1, 30)]
    text_file(exports / "orders 2027.csv", header, past)
    lines = [(41, A, "Open"), (42, "777", "Not delivered"), (43, B, "Cancelled")]
    text_file(
        exports / "orders new.csv",
        header,
        [(n, s, product, TUE, 9, "Rush", st) for n, s, st in lines],
    )
    assert onboard(exports).matches["orders"].table.path.name == "orders new.csv"
    problem, demand = problem_of(exports.parent / "net")
    assert demand["quantity"].sum() == companies.SOLD
    assert sorted((line.order_id, line.kind) for line in problem.order_lines) == [
        ("41", "exact"),
        ("42", "extra"),
    ]


def test_one_undated_list_with_places_and_hours(exports):
    lines = [
        (f"A{n}", *store, "08:00", f"1{n}:30", 150 * n, "Dog") for n, store in enumerate(STORES, 1)
    ]
    header = "Reference,Customer,Latitude,Longitude,Delivery from,Delivery until,Weight kg,Comments"
    text_file(exports / "today.csv", header, lines)
    text_file(exports / "vans.csv", "Van,Payload kg", [("V1", 900)])
    onboard(exports)
    problem, _ = problem_of(exports.parent / "net")
    assert problem.n_days == 1 and problem.lines.load[:, 0].tolist() == [150, 300, 450]
    assert [(line.order_id, line.note) for line in problem.order_lines][-1] == ("A3", "Dog")
    assert problem.window_end[1:, 0].tolist() == [690, 750, 810]


@pytest.mark.parametrize(("weeks", "made"), [(2, False), ("", True)])
def test_units_and_a_suppliers_lead_time(exports, weeks, made):
    companies.british(exports)
    first, second = sorted({product for _, product, _ in companies.STOCK})
    lines = [(first, "case", 1), (second, "kg", weeks)]
    text_file(exports / "items.csv", "SKU,Unit of measure,Supplier lead time (weeks)", lines)
    onboard(exports)
    problem, _ = problem_of(exports.parent / "net")
    assert [product.unit for product in problem.products] == ["case", "kg"]
    assert problem.is_made.tolist() == [False, made] and problem.lead_days[0] == 7


def test_the_settings_are_the_starters_at_the_networks_prices(exports):
    companies.british(exports)
    onboard(exports)
    config = load_workspace(exports.parent / "net").config
    problem, _ = problem_of(exports.parent / "net")
    wanted = {
        key: value for part, key, value, _ in steady_settings(Scale.of(problem)) if part == "plan"
    }
    written = config.plan.model_dump(include=set(wanted))
    # It goes by mean sales, and a run by its forecast.
    assert written.pop("end_stock_days") == pytest.approx(wanted.pop("end_stock_days"), rel=0.5)
    assert written == wanted
    assert config.production.change_cost > 0 and problem.fleet[0].peak_cost > 0
