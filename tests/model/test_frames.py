import datetime as dt
import math

import polars as pl
import pytest

from pidrp import InputError, Problem
from pidrp.model.problem.spellings import parse_time

MONDAY = dt.date(2027, 3, 8)
TEXTS = {
    "sites": """site_id,kind,x,y,storage_capacity,holding_cost,window_start,window_end,vehicle_types
        P,plant,0,0,99,1,,,
        a,customer,1,0,99,2,6:00,9:00,van
        b,customer,0,1,99,3,22:00,2:00 AM,""",
    "demand": """site_id,product,date,quantity,std
        a,007,2027-03-08,1,0.5
        a,7,2027-03-09,2,
        b,7,2027-03-08,3,""",
    "inventory": """site_id,product,date,on_hand
        P,007,2027-03-08,10
        P,7,2027-03-08,20
        a,007,2027-03-08,30
        a,7,2027-03-08,40
        b,7,2027-03-08,50""",
    "fleet": """vehicle_type,count,capacity,cost_per_distance,speed,shift_start,max_trips
        van,1,10,1,50,5:30,2
        rigid,1,20,1,50,,""",
    "products": """product,size,made,holding_cost
        007,,no,
        7,2,,4
        unused,999,,""",
    "site_products": """site_id,product,storage_capacity,holding_cost
        b,7,60,5""",
    "windows": """site_id,weekday,date,window_start,window_end
        a,Tue-Wed,,7:00,8:00
        a,,2027-03-10,10:00,11:00""",
}


def problem(feed=None, old="", new=""):
    texts = TEXTS | ({feed: TEXTS[feed].replace(old, new)} if feed else {})
    frames = {
        name: pl.read_csv(text.replace("        ", "").encode(), infer_schema=False)
        for name, text in texts.items()
    }
    return Problem.from_frames(**frames, start_date=MONDAY, horizon_days=3)


def test_only_the_pairs_named_exist_and_the_most_specific_value_wins():
    read = problem()
    assert read.product_ids == ("007", "7")
    assert read.pairs.tolist() == [[0, 0], [0, 1], [1, 0], [1, 1], [2, 1]]
    assert read.opening_stock.tolist() == [10, 20, 30, 40, 50]
    assert read.holding_cost.tolist() == [1, 4, 2, 4, 5]
    assert read.item_capacity.tolist() == [math.inf] * 4 + [60]
    assert read.demand[2:].tolist() == [[1, 0, 0], [0, 2, 0], [3, 0, 0]]
    assert read.demand_std.sum() == read.demand_std[2, 0] == 0.5
    assert [(product.size, product.made) for product in read.products] == [(1, False), (2, True)]


def test_a_date_wins_over_a_weekday_and_that_over_the_site():
    read = problem()
    assert read.window_start.tolist() == [[0] * 3, [360, 420, 600], [1320] * 3]
    assert read.window_end.tolist() == [[math.inf] * 3, [540, 480, 660], [1560] * 3]
    assert [(v.name, v.shift_start, v.max_trips) for v in read.fleet] == [
        ("rigid", 0, 1),
        ("van", 330, 2),
    ]
    assert read.allowed.tolist() == [[True, False, True], [True] * 3]


@pytest.mark.parametrize(
    ("feed", "old", "new", "message"),
    [
        ("demand", "b,7,", "b,8,", "product '8', which products lacks"),
        ("demand", "b,7,", "b,,", r"demand has 1 row\(s\) without a product"),
        ("demand", "b,7,", "b,007,", "no row for site 'b' and product '007'"),
        ("demand", "0.5", "-0.5", "std is -0.5 for site 'a' and product '007' on 2027-03-08"),
        ("products", "7,2,", "7,21,", "product '7' has size 21"),
        ("sites", "9:00", "9:60", "sites.window_end: found '9:60'"),
        ("sites", "van", "bike", "unknown type 'bike'"),
        ("fleet", "20,1,50", "20,1,", "'rigid' must keep time windows"),
        ("windows", ",,2027-03-10", ",Wed,", "two windows for site 'a' on 2027-03-10"),
    ],
)
def test_refuses_with_the_cause(feed, old, new, message):
    with pytest.raises(InputError, match=message):
        problem(feed, old, new)


def test_times_are_read_as_people_spell_them():
    for time in (
        "6:30",
        "06:30:00",
        "6:30 AM",
        "6h30",
        390,
        dt.time(6, 30),
        dt.timedelta(hours=6.5),
    ):
        assert parse_time(time) == 390
    assert [parse_time(t) for t in ("12:00 AM", "12:15 pm", "24:00")] == [0, 735, 1440]
