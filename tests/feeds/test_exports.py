"""The plain workspace with one feed saved in another way, or with a flaw that real data has."""

from itertools import zip_longest

import numpy as np
import pytest

from pidrp import feeds, solve
from tests.feeds.support import PLAN_DATE, Folder, failures

TRANSACTIONS = 'rows = "transactions"'
PLANT = 'plant = "P1"\ndefaults = { storage_capacity = 300, holding_cost = 0.2 }'
SAVED_AS = {
    "order_lines.csv": ("demand", TRANSACTIONS),
    "trailing_minus.csv": ("demand", TRANSACTIONS),
    "guarded_minus.csv": ("demand", TRANSACTIONS),
    "column_per_date.csv": ("demand", ""),
    "total_row.csv": ("demand", ""),
    "german_months.csv": ("demand", ""),
    "database_console.txt": ("demand", ""),
    "zipped.zip": ("demand", ""),
    "json_lines.jsonl": ("demand", ""),
    "html_named_xls.xls": ("inventory", ""),
    "xml_named_xls.xls": ("inventory", ""),
    "timed_readings.csv": ("inventory", ""),
    "depot_and_stores.csv": ("sites", ""),
    "no_kind_and_blanks.csv": ("sites", PLANT),
    "square_distances.csv": ("distances", ""),
}


def in_batches(exports):
    """One export of each feed at a time, since checking a workspace is what takes long."""
    feeds = dict.fromkeys(feed for feed, _ in exports.values())
    by_feed = ([name for name in exports if exports[name][0] == feed] for feed in feeds)
    return [list(filter(None, batch)) for batch in zip_longest(*by_feed)]


def planned(folder):
    """Return the problem, and the warnings that came with it."""
    with folder.stage() as staged:
        report = feeds.validate(staged, PLAN_DATE)
        assert failures(report) == {}
        return feeds.build_problem(staged, PLAN_DATE), failures(report, "warning")


def contents(problem):
    arrays = ("demand", "opening_stock", "storage_capacity", "holding_cost", "distance")
    return {"ids": problem.site_ids} | {name: getattr(problem, name).tolist() for name in arrays}


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return Folder(tmp_path_factory.mktemp("clean"), "plain").problem()


@pytest.mark.parametrize("exports", in_batches(SAVED_AS), ids=" ".join)
@pytest.mark.sweep(quick=3)
def test_an_export_gives_the_same_problem_without_a_warning(plain, clean, exports):
    for export in exports:
        plain.use(export, *SAVED_AS[export])
    problem, warnings = planned(plain)
    assert (contents(problem), warnings) == (contents(clean), {})


@pytest.mark.parametrize(
    ("export", "feed", "rule", "setting"),
    [
        ("order_lines.csv", "demand", "demand.date_valid", TRANSACTIONS),
        ("guarded_minus.csv", "demand", "demand.unique_key", TRANSACTIONS),
        ("no_kind_and_blanks.csv", "sites", "sites.required_columns", 'plant = "'),
        (
            "no_kind_and_blanks.csv",
            "sites",
            "sites.holding_cost_valid",
            "defaults = { holding_cost",
        ),
    ],
)
@pytest.mark.sweep(quick=1)
def test_an_export_that_needs_a_setting_is_refused_with_it(plain, export, feed, rule, setting):
    # Which sites keep stock is known only once the plant is.
    plain.use(export, feed, 'plant = "P1"' if "holding_cost" in rule else "")
    assert setting in failures(plain.validate())[rule][0].expected


@pytest.mark.parametrize(
    ("export", "feed", "rule", "optimum"),
    [
        ("negative_stock.csv", "inventory", "inventory.not_negative", 1507.65),
        ("one_direction.csv", "distances", "distances.both_directions", 1396.15),
    ],
)
@pytest.mark.sweep(quick=1)
def test_a_flaw_that_can_be_mended_plans_with_a_warning(plain, export, feed, rule, optimum):
    plain.use(export, feed)
    problem, warnings = planned(plain)
    assert list(warnings) == [rule]
    assert "0017" in warnings[rule][0].expected
    assert solve(problem, method="exact").total_cost == pytest.approx(optimum)


@pytest.mark.slow
def test_a_blank_pair_takes_the_way_back_or_else_is_estimated(plain, clean):
    plain.use("blank_pair.csv", "distances")
    here, there = clean.site_ids.index("0230"), clean.site_ids.index("017")
    problem, warnings = planned(plain)
    (fault,) = warnings["distances.both_directions"]
    assert "from 0230" in fault.expected and "to 017" in fault.expected
    assert problem.distance[here, there] == 48

    path = plain.path / "blank_pair.csv"
    path.write_text(path.read_text().replace("\n017,0230,48,53", ""))
    problem, warnings = planned(plain)
    assert list(warnings) == ["distances.none_estimated"]
    assert problem.distance[here, there] == pytest.approx(47, rel=0.15)
    assert np.count_nonzero(problem.distance != clean.distance) == 2


def test_a_site_off_the_map_is_never_free(plain):
    plain.use("off_the_map.csv", "distances")
    ((rule, (fault,)),) = failures(plain.validate()).items()
    assert (rule, fault.file, fault.line) == ("distances.on_the_map", "off_the_map.csv", 17)
    assert "site 0230" in fault.expected
