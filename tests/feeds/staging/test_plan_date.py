"""`defaults = { date = "plan_date" }`, in every feed that has dates."""

import datetime as dt

from pidrp import feeds
from pidrp.feeds.staging.night import tonights_frames
from tests.feeds.support import PLAN_DATE

TONIGHT = 'defaults = { date = "plan_date" }\n'
UNDATED = {
    "demand": ("site_id,quantity\nA-4,5\n017,6\nTotal,11", "missing_is_zero = true"),
    "orders": ("site_id,quantity\nA-4,5\nA-4,2\n017,6", "rows = 'transactions'"),
    "receipts": ("quantity\n5\n6", ""),
    "closures": ("site_id\n0017\n1e3", ""),
    "fleet_days": ("vehicle_type,count\ntruck,2\nvan,0", ""),
    "windows": ("site_id,window_start,window_end\nA-4,6:00,9:00\n017,0:00,0:00", ""),
    "production_days": ("daily_capacity\n70", ""),
}


def test_rows_without_a_date_are_of_the_plan_date(folder):
    for feed, (text, settings) in UNDATED.items():
        folder.write(feed, text)
        folder.source(feed, TONIGHT + settings)
    with folder.stage() as staged:
        assert list(feeds.validate(staged, PLAN_DATE).lines("blocking")) == []
        for day in (PLAN_DATE, PLAN_DATE + dt.timedelta(1)):
            frames = tonights_frames(staged, day)
            dates = {feed: frames[feed]["date"].to_list() for feed in UNDATED}
            assert dates == {feed: [day] * 2 for feed in UNDATED} | {"production_days": [day]}
            assert frames["orders"]["quantity"].to_list() == [7, 6]


def test_undated_transactions_add_to_those_of_that_day(plain):
    plain.write("demand", "site_id,date,quantity\nA-4,,5\nA-4,2027-03-08,2\nA-4,2027-03-09,1")
    plain.source("demand", TONIGHT + "rows = 'transactions'")
    with plain.stage() as staged:
        assert tonights_frames(staged, PLAN_DATE)["demand"]["quantity"].to_list() == [7, 1]
