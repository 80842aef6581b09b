import datetime as dt
import re

import polars as pl
import pytest

from pidrp import InputError, solve
from pidrp.feeds import FeedStatistics, ValidationReport, validate_published
from tests.feeds.support import PLAN_DATE, failures, places
from tests.problems import workspace_problem


def test_clean_feeds_pass_without_a_warning(folder):
    report = folder.validate()
    assert report.table["passed"].all()
    assert report.table["feed"].n_unique() == 10


def test_one_pass_reports_every_fault_at_its_place(folder):
    folder.write("sites", "Sites\n\n" + folder.text("sites").replace("Café Noël", '"Café\nNoël"'))
    folder.edit("sites", "80,0.6,10", "80,cheap,lots")
    folder.edit("demand", "0017,2027-03-09,22", "0017,2027-03-09,-22")
    folder.edit("demand", "0017,2027-03-10,13", "0017,soon,1e13")
    folder.edit("demand", "quantity", "Quantity")
    folder.edit("fleet", "van,1,", "van,1.5,")
    folder.edit("inventory", "A-4,2027-03-08,42", "A-4,2027-03-08,42\nA-4,2027-03-08,")
    folder.edit("closures", "017,", "'; DROP TABLE sites; --,")
    folder.edit("fleet_days", "truck", "Truck")
    folder.edit("orders", "A-4", "P1")
    (folder.path / "feeds" / "receipts.csv").unlink()

    report = folder.validate()
    assert {rule: places(faults) for rule, faults in failures(report).items()} == {
        "sites.holding_cost_valid": [(9, "holding_cost", "cheap")],
        "sites.safety_stock_valid": [(9, "safety_stock", "lots")],
        "demand.date_valid": [(4, "date", "soon")],
        "demand.quantity_in_range": [(3, "Quantity", "-22"), (4, "Quantity", "1e+13")],
        "fleet.count_valid": [(3, "count", "1.5")],
        "inventory.on_hand_valid": [(7, "on_hand", "")],
        "inventory.unique_key": [(n, "site_id, date", "A-4, 2027-03-08") for n in (6, 7)],
        "closures.known_site": [(3, "site_id", "'; DROP TABLE sites; --")],
        "fleet_days.known_vehicle_type": [(2, "vehicle_type", "Truck")],
        "orders.not_at_plant": [(2, "site_id", "P1")],
        "receipts.readable": [(None, None, None)],
    }
    assert "did you mean truck?" in failures(report)["fleet_days.known_vehicle_type"][0].expected
    assert ValidationReport.from_table(report.table).results == report.results


def without_coordinates(folder):
    folder.configure("", without="distances")
    edit("sites", r"(?m)^(0017,.*customer,)\d+", r"\1")(folder)


def edit(feed, pattern, replacement):
    return lambda folder: folder.write(feed, re.sub(pattern, replacement, folder.text(feed)))


def drop(feed, pattern):
    return edit(feed, f"(?m)^.*{pattern}.*\n", "")


def without_roads_or_place(folder):
    drop("distances", "A-4")(folder)
    edit("sites", r"(?m)^(A-4,.*customer,)\d+", r"\1")(folder)


def untimed_shift(folder):
    folder.configure("", without="distances")
    folder.write("fleet", "vehicle_type,count,capacity,cost_per_distance,max_minutes\nv,1,9,1,60")


REJECTED = [
    (edit("sites", "Kiosk,customer", "Kiosk,plant"), "sites.one_plant", "there are 2"),
    (edit("sites", "plant", "store"), "sites.one_plant", "there are 0"),
    (without_coordinates, "sites.has_coordinates", "site 0017"),
    (drop("demand", "2027"), "demand.not_empty", "one row"),
    (edit("demand", "0230", "230"), "demand.known_site", "0230? Leading zeros"),
    (drop("demand", "03-12"), "demand.reaches_horizon", "stops on 2027-03-11"),
    (drop("demand", "A-4"), "demand.every_customer_and_day", "missing_is_zero"),
    (edit("demand", r"-08,\d+", '-08,"1,234"'), "demand.quantity_valid", "`decimal_mark`"),
    (edit("demand", r"\Z", "Total,,481\n"), "demand.date_valid", "`footer_rows`"),
    (edit("inventory", "2027-03-08", "08/03/2027"), "inventory.date_valid", "`date_format`"),
    (drop("inventory", "P1"), "inventory.every_site", "site P1"),
    (edit("inventory", "03-08", "03-05"), "inventory.fresh_stock", "3 day(s)"),
    (without_roads_or_place, "distances.every_pair", "to A-4"),
    (untimed_shift, "fleet.driving_time_known", "speed"),
]


@pytest.mark.parametrize(("change", "rule", "words"), REJECTED)
@pytest.mark.sweep(quick=5)
def test_wrong_feeds_are_rejected_with_the_cause(plain, change, rule, words):
    change(plain)
    assert words in failures(plain.validate())[rule][0].expected


def test_an_unusable_feed_is_one_fault_and_the_others_are_still_checked(plain):
    plain.edit("sites", "site_id", "id")
    plain.edit("fleet", "truck,", "truck,-")
    assert set(failures(plain.validate())) == {"sites.required_columns", "fleet.count_in_range"}


def test_minutes_are_on_every_road_or_on_none(folder):
    folder.edit("distances", "P1,0017,79,84", "P1,0017,79,")
    assert set(failures(folder.validate())) == {"distances.minutes_for_every_pair"}


def test_too_many_sites(plain):
    rows = "".join(f"S{n},customer,1,1,9,0\n" for n in range(5000))
    plain.write(
        "sites", f"site_id,kind,x,y,storage_capacity,holding_cost\nP1,plant,0,0,9,0\n{rows}"
    )
    ((rule, faults),) = failures(plain.validate()).items()
    assert (rule, faults[0].expected) == ("sites.site_limit", "at most 5000 sites")


def test_implausible_values_warn_and_pass(plain):
    points = ["52.5,13.4", "52.4,13.1", "52.6,13.5", "13.3,52.5", "0,0", "52.3,13.2"]
    ids = plain.table("sites")["site_id"]
    rows = [
        f"{i},{'plant' if i == 'P1' else 'customer'},{p},99,1"
        for i, p in zip(ids, points, strict=True)
    ]
    plain.write("sites", "\n".join(["site_id,kind,lat,lon,storage_capacity,holding_cost", *rows]))
    plain.write("inventory", re.sub(r"(A-4,.*,)\d+", r"\g<1>100", plain.text("inventory")))
    report = plain.validate()
    assert report.passed
    assert {
        rule: [f.line for f in faults] for rule, faults in failures(report, "warning").items()
    } == {
        "sites.coordinates_not_swapped": [5],
        "sites.coordinates_not_zero": [6],
        "inventory.within_capacity": [6],
    }


def test_sizes_are_compared_with_the_last_good_run(plain):
    last = plain.validate().statistics
    assert plain.validate(previous=last).table["passed"].all()
    last |= {"demand": FeedStatistics(100, 0.48), "inventory": FeedStatistics(6, 203_000)}
    assert set(failures(plain.validate(previous=last))) == {
        "demand.rows_change",
        "demand.volume_change",
        "inventory.volume_change",
    }


def test_history_may_name_sites_that_have_gone_but_a_jump_from_it_warns(plain):
    plain.write("demand", plain.text("demand") + "gone,2027-03-01,1\n")
    report = plain.validate()
    assert report.passed
    assert set(failures(report, "warning")) == {"demand.in_line_with_history"}


def test_a_workspace_changes_thresholds_and_adds_rules(plain):
    plain.edit("inventory", "03-08", "03-06")
    plain.edit("distances", "P1,0017", "gone,P1,1,1\nP1,0017")
    plain.configure("""
        [contracts.inventory.fresh_stock]
        max_value = 2
        [contracts.distances.known_site]
        severity = "off"
        [contracts.fleet.two_types]
        expect = "expect_table_row_count_to_be_between"
        min_value = 2
        severity = "warning"
        [contracts.sites.four_digits]
        expect = "expect_column_values_to_match_regex"
        column = "site_id"
        regex = '^(?:P1|A-4|\\d{4}|017)$'
    """)
    report = plain.validate()
    assert places(failures(report)["sites.four_digits"]) == [(7, "site_id", "1e3")]
    assert list(failures(report)) == ["sites.four_digits"]
    assert list(report.lines("warning")) == [
        "fleet: two_types (warning)",
        '  feeds/fleet.csv: found "1", expected table row count to be between (min_value 2)',
    ]


BETWEEN = 'expect = "expect_column_values_to_be_between"'


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_an_own_rule_may_repeat_another_or_apply_to_some_rows(plain):
    rule = f"""{BETWEEN}
        column = "storage_capacity"
        min_value = 200
        row_condition = 'kind == "customer"'
        condition_parser = "pandas"
    """
    plain.configure(f"[contracts.sites.roomy]\n{rule}\n[contracts.sites.twin]\n{rule}")
    lines = {rule: [f.line for f in faults] for rule, faults in failures(plain.validate()).items()}
    assert lines == {"sites.roomy": [3, 4, 5, 6, 7], "sites.twin": [3, 4, 5, 6, 7]}


@pytest.mark.parametrize(
    ("toml", "words"),
    [
        ("[contracts.site.x]", "did you mean sites?"),
        ("[contracts.inventory.fresh_stok]\nmax_value = 1", "did you mean fresh_stock?"),
        ("[contracts.inventory.fresh_stock]\nmax_valu = 1", "did you mean max_value?"),
        ('[contracts.sites.rows_change]\nseverity = "low"', "'blocking', 'warning' or 'off'"),
        ('[contracts.sites.unique_key]\nseverity = "off"', "cannot be changed"),
        ('[contracts.sites.x]\nexpect = "expect_column_values_to_be_betwen"', "to_be_between?"),
        (f'[contracts.sites.x]\n{BETWEEN}\ncolumn = "nam"', "did you mean name?"),
        (f'[contracts.sites.x]\n{BETWEEN}\ncolumn = "x"\nmaxvalue = 1', "did you mean max_value?"),
        (f"[contracts.sites.x]\n{BETWEEN}\nmax_value = 1", "column"),
        (f'[contracts.sites.x]\n{BETWEEN}\ncolumn = "name"\nmax_value = 1', "cannot be checked"),
    ],
)
@pytest.mark.sweep(quick=6)
def test_a_mistaken_rule_is_a_configuration_error(plain, toml, words):
    plain.configure(toml)
    with pytest.raises(InputError, match=re.escape(words)):
        plain.validate()


def test_published_tables_are_held_to_their_contracts():
    tables = solve(workspace_problem("all_rules"), method="exact").tables
    assert validate_published(tables).passed

    tables["deliveries"] = pl.concat([tables["deliveries"], tables["deliveries"].head(1)])
    tables["inventory"] = tables["inventory"].with_columns(closing=-1.0)
    tables["routes"] = tables["routes"].drop("load")
    tables["production"] = tables["production"].with_columns(start_date=PLAN_DATE + dt.timedelta(9))
    tables["costs"] = tables["costs"].with_columns(amount=float("nan"))
    assert set(failures(validate_published(tables))) == {
        "published.deliveries.unique_key",
        "published.inventory.closing_in_range",
        "published.routes.required_columns",
        "published.production.starts_before_it_ends",
        "published.costs.amount_valid",
    }
