"""Values that make no physical sense are named. Only those that leave nothing to plan block."""

import polars as pl
import pytest

from tests.feeds.support import Folder, failures


def change(folder, feed, **columns):
    table = pl.read_csv(folder.text(feed).encode(), infer_schema=False)
    folder.write(feed, table.with_columns(**columns).write_csv())


def times(column, factor):
    return pl.col(column).cast(float) * factor


@pytest.fixture
def timed(tmp_path):
    return Folder(tmp_path, "products_and_clock")


def named(folder):
    report = folder.validate()
    faults = failures(report) | failures(report, "warning")
    return report.passed, {rule: str(sample[0]) for rule, sample in faults.items()}


def assert_named(folder, passes, expected):
    passed, faults = named(folder)
    assert (passed, faults.keys()) == (passes, expected.keys())
    for rule, words in expected.items():
        assert words in faults[rule]


@pytest.mark.parametrize(
    ("feed", "columns", "expected"),
    [
        ("fleet", {"speed": 1}, {}),  # the roads' minutes are used in its place
        ("fleet", {"max_minutes": 99999}, {}),
        ("fleet", {"max_minutes": 28800}, {"fleet.plausible_day": "hours or seconds"}),
        (
            "fleet",
            {"max_minutes": 8},
            {"fleet.plausible_day": '"8"', "sites.service_fits_a_day": "8 minutes"},
        ),
        ("fleet", {"shift_end": pl.lit("5:20")}, {"fleet.plausible_shift": "has 20"}),
        ("fleet", {"shift_end": pl.lit("5:00")}, {}),
        ("fleet", {"shift_start": pl.lit("22:00"), "shift_end": pl.lit("6:00")}, {}),
        ("fleet", {"capacity": 2, "max_trips": 1}, {"fleet.plausible_capacity": "carry 4 a day"}),
        (
            "fleet",
            {"capacity": 900, "max_weight": 24},
            {"products.plausible_weight": "6 of product 007"},
        ),
        ("sites", {"service_minutes": 0.25}, {"sites.plausible_service": "seconds or hours"}),
        (
            "sites",
            {"service_minutes": 900},
            {"sites.plausible_service": '"900"', "sites.service_fits_a_day": "480"},
        ),
    ],
)
@pytest.mark.sweep(quick=3)
def test_odd_values_warn(timed, feed, columns, expected):
    change(timed, feed, **columns)
    assert_named(timed, True, expected)


@pytest.mark.slow
def test_a_crawling_truck_blocks_only_where_it_reaches_nobody(plain):
    plain.configure("", without="distances")
    change(plain, "fleet", speed=1)
    assert_named(plain, True, {"fleet.plausible_speed": "is 1 km/h"})
    change(plain, "fleet", max_minutes=480)
    expected = {"fleet.plausible_speed": "", "fleet.customers_in_reach": "1 km/h 5 of 5"}
    assert_named(plain, False, expected)
    plain.configure(
        "[contracts.fleet]\ncustomers_in_reach.severity = 'off'\nplausible_speed.min_value = 1"
    )
    assert_named(plain, True, {})


@pytest.mark.slow
def test_metres_pass_only_with_costs_and_speeds_per_metre(plain):
    plain.configure("", without="distances")
    change(plain, "sites", x=times("x", 1000), y=times("y", 1000))
    change(plain, "fleet", speed=60)
    assert_named(plain, True, {"sites.plausible_distances": "metres"})
    change(plain, "fleet", speed=60_000, cost_per_distance=0.0015)
    assert_named(plain, True, {})


@pytest.mark.parametrize(
    ("columns", "passes", "speed"),
    [
        ({"minutes": times("minutes", 60)}, False, "0.93 km/h"),
        ({"minutes": times("minutes", 1 / 60)}, True, "3339.13 km/h"),
        (
            {"minutes": pl.when(pl.row_index() == 0).then(4500).otherwise(times("minutes", 1))},
            True,
            "70 from P1 to 0017",
        ),
    ],
)
@pytest.mark.sweep(quick=1)
def test_seconds_or_hours_for_minutes_are_named_with_the_speed(timed, columns, passes, speed):
    change(timed, "distances", **columns)
    blocking = {} if passes else {"fleet.customers_in_reach": "their minutes"}
    assert_named(timed, passes, {"distances.plausible_speed": speed} | blocking)


def test_metres_for_km_are_seen_on_the_map(timed):
    change(timed, "sites", latitude=times("y", 0.009), longitude=times("x", 0.009) + 1)
    change(timed, "distances", distance=times("distance", 1000))
    assert_named(timed, True, {"distances.plausible_distances": "times the straight lines"})


def test_a_lost_sign_is_named(plain):
    plain.configure("", without="distances")
    east = pl.when(site_id="A-4").then(122.3).otherwise(times("x", 0.01) - 122.5)
    change(plain, "sites", latitude=times("y", 0.01) + 37, longitude=east)
    assert_named(plain, True, {"sites.coordinates_near_others": "site A-4"})
