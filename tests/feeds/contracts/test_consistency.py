"""One name and one unit for each product, and one row for each day."""

import datetime as dt

import pytest

from pidrp.feeds.spellings.ids import exported_alike, typed_alike
from tests.feeds.support import PLAN_DATE, Folder, failures, places

SITES = ["0017", "017", "0230", "A-4", "1e3"]


def found(folder):
    report = folder.validate()
    return failures(report), failures(report, "warning")


@pytest.fixture
def several(tmp_path):
    return Folder(tmp_path, "products")


@pytest.mark.parametrize(
    "name", ["cola-1l", "Cola 1 L", "COLA1L", "COLA–1L", "\uff23OLA-1L", "COLA\u200b-1L", "CÓLA_1L"]
)
def test_spellings_of_one_id(name):
    assert typed_alike(name) == typed_alike("COLA-1L")


def test_ids_that_differ_and_those_that_a_spreadsheet_changes():
    names = ["1.5L", "15L", "1.05L", "1-11", "11-1", "A+", "A", "70", "7", "0", "か", "が"]
    assert len(set(map(exported_alike, names))) == len(names)
    assert len(set(map(exported_alike, ["01000", "1000", "1000.0", "1e3"]))) == 1
    assert typed_alike("007") != typed_alike("7")


@pytest.mark.slow
def test_a_product_spelled_two_ways_is_named(several):
    several.edit("receipts", "Rye", "rye")
    blocking, warnings = found(several)
    assert "did you mean Rye?" in blocking["receipts.known_product"][0].expected and not warnings

    several.configure("", without="products")
    blocking, warnings = found(several)
    faults = warnings["receipts.product_spelling"]
    assert not blocking and places(faults) == [(2, "product", "rye")]
    assert '"Rye"' in faults[0].expected
    assert {fault.value for fault in warnings["demand.product_spelling"]} < {"007", "7"}


def test_twins_in_a_list_and_in_old_history_are_named(several):
    several.write("fleet", several.text("fleet") + "Truck,1,9,1\n")
    several.write("products", several.text("products") + "RYE,1,2,no,0,0,1,0\n")
    header, *rows = several.text("demand").splitlines()
    old = {"site_id": "a 4", "product": "0007.0", "date": "2026-12-01", "quantity": "5"}
    several.write("demand", "\n".join([header, ",".join(map(old.get, header.split(","))), *rows]))
    several.configure("[forecast]")
    assert {rule: [f.value for f in faults] for rule, faults in found(several)[1].items()} == {
        "fleet.ids_differ": ["Truck"],
        "products.ids_differ": ["RYE"],
        "demand.site_spelling": ["a 4"],
        "demand.product_spelling": ["0007.0"],
    }


def with_unit(folder, feed, header, first, others):
    head, *rows = folder.text(feed).splitlines()
    units = [header, first, *[others] * (len(rows) - 1)]
    folder.write(feed, "\n".join(map(",".join, zip([head, *rows], units, strict=True))))


@pytest.mark.parametrize(
    ("header", "odd", "usual", "settings", "rules"),
    [
        ("UoM", "Dozens", "Units", "rows = 'transactions'", ["one_unit", None]),
        ("Pack", "t", "KG", "columns.unit = 'Pack'", ["one_unit", None]),
        ("unit", "case", "EA", "", [None, "one_unit_name"]),
        ("uom", "Unit(s)", "pcs", "", [None, None]),
        ("unit", "North", "South", "", [None, None]),
        ("uom", "Dozens", "Units", "columns.unit = ''", [None, None]),
    ],
)
@pytest.mark.sweep(quick=2)
def test_mixed_units_are_named(plain, header, odd, usual, settings, rules):
    with_unit(plain, "demand", header, odd, usual)
    plain.source("demand", settings)
    for faults, rule in zip(found(plain), rules, strict=True):
        expected = {f"demand.{rule}": [(2, header, odd)]} if rule else {}
        assert {name: places(sample) for name, sample in faults.items()} == expected


@pytest.mark.slow
def test_units_are_compared_across_feeds_and_a_converted_quantity_passes(plain):
    with_unit(plain, "demand", "uom", "kg", "kg")
    with_unit(plain, "inventory", "uom", "t", "t")
    (fault,) = found(plain)[0]["inventory.one_unit"]
    assert "demand has it in kg" in fault.expected
    plain.edit("inventory", "on_hand", "base_qty")
    plain.source("inventory", "columns.on_hand = 'base_qty'")
    assert list(map(list, found(plain))) == [[], ["inventory.one_unit_name"]]


def days(first, last, step=1):
    return [PLAN_DATE + dt.timedelta(day) for day in range(first, last, step)]


def write_demand(folder, dates, of_first=None):
    rows = [
        f"{site},{date},{20 if date in dates else 140}"
        for site in SITES
        for date in (of_first if of_first and site == SITES[0] else dates)
    ]
    folder.write("demand", "\n".join(["site_id,date,quantity", *rows]))


FIRSTS = [dt.date(2026, month, 1) for month in range(1, 13)] + [
    dt.date(2027, m, 1) for m in (1, 2, 3)
]
ENDS = [first - dt.timedelta(1) for first in FIRSTS]


@pytest.mark.parametrize(
    ("dates", "period"), [(FIRSTS, "month"), (ENDS, "month"), (days(-70, 0, 7), "week")]
)
@pytest.mark.sweep(quick=1)
def test_a_history_of_totals_is_refused(plain, dates, period):
    write_demand(plain, dates)
    plain.configure("[forecast]")
    blocking, warnings = found(plain)
    assert list(blocking) == ["demand.daily_history"] and not warnings
    assert f"one date a {period}" in blocking["demand.daily_history"][0].expected


@pytest.mark.parametrize(("dates", "toml"), [(days(-70, 0, 7), "[forecast]"), (days(0, 22, 7), "")])
@pytest.mark.sweep(quick=1)
def test_a_weekly_delivery_day_passes_with_a_warning(plain, dates, toml):
    write_demand(plain, dates)
    plain.source("demand", f"missing_is_zero = true\n{toml}")
    assert list(map(list, found(plain))) == [[], ["demand.daily_rows"]]


@pytest.mark.parametrize(
    ("dates", "is_named"),
    [
        (FIRSTS[:-2] + days(-30, 0), True),
        (days(-70, 0, 7), True),
        (days(-30, 0) + days(0, 22, 7), True),
        ([day for day in days(-70, 0) if day.weekday() in (0, 3)], False),
    ],
)
@pytest.mark.sweep(quick=1)
def test_one_series_of_totals_among_daily_ones_is_named(plain, dates, is_named):
    write_demand(plain, days(-30, 0), dates)
    plain.configure("[forecast]")
    blocking, warnings = found(plain)
    assert not blocking and list(warnings) == ["demand.daily_series"] * is_named
    assert all("site 0017" in fault.expected for (fault,) in warnings.values())
