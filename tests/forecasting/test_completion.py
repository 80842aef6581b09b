import numpy as np
import polars as pl
import pytest

from pidrp.errors import InputError
from pidrp.forecasting import complete_demand, drift, roll_forward
from tests.forecasting.sales import MONDAY, WEEK, day, frame, noisy, of, weekly


def closures(*days, site="0"):
    return pl.DataFrame({"site_id": site, "date": [day(offset) for offset in days]})


def test_the_feeds_own_rows_win_and_are_not_read_as_history():
    own = frame([[999, np.nan, 0]], end=day(3)).with_columns(std=pl.Series([5.0, None]))
    demand = pl.concat([frame([[90] * 56]), own], how="diagonal")
    completed = complete_demand(demand, MONDAY, 4)
    assert completed.rows.select("quantity", "std", "source").rows() == [
        (999, 5, "feed"),
        (90, 0, "forecast"),
        (0, None, "feed"),
        (90, 0, "forecast"),
    ]
    assert completed.warnings == []


def test_a_feed_that_covers_the_horizon_needs_no_history():
    demand = frame([[1, 2, 3]], end=day(3))
    assert complete_demand(demand, MONDAY, 2).rows["quantity"].to_list() == [1, 2]
    with pytest.raises(InputError, match="no history to forecast from"):
        complete_demand(demand, MONDAY, 4)


def test_history_days_limits_what_is_read():
    demand = frame([[1000] * 30 + [10] * 7])
    assert set(complete_demand(demand, MONDAY, 7, history_days=7).rows["quantity"]) == {10}


def test_each_fallback_is_named():
    sales = {
        "long": weekly(90),
        "short": weekly(5),
        "silent": [*weekly(90)[:70], *[np.nan] * 20],
        "ended": [*weekly(90)[:20], *[np.nan] * 70],
    }
    series = pl.DataFrame({"site_id": ["new", "long"], "product": ["rye", "spelt"]})
    completed = complete_demand(frame(sales, product="rye"), MONDAY, 7, series=series)
    assert completed.warnings == [
        "no row for over 56 days for product rye at site ended; the fallback is no demand",
        "no history, nor any of the product elsewhere for product spelt at site long; "
        "the fallback is no demand",
        "no history for product rye at site new; "
        "the fallback is the mean of the same product at the other sites",
        "under 28 days of history for product rye at site short; "
        "the fallback is the mean of its own days, with the weekday pattern of all sites",
        "no row for over 14 days for product rye at site silent; "
        "the fallback is the level of its last sales",
    ]
    rye = completed.rows.filter(product="rye")
    for site in "new", "short", "silent":
        assert of(rye, site) == pytest.approx(WEEK, rel=0.05)
        assert set(of(rye, site, "source")) == {"fallback"}
    assert of(rye, "new", "std").min() > 0.4 * WEEK.min()
    assert not of(rye, "ended").any()


def test_a_new_product_at_a_large_site_sells_more():
    rye = frame({"large": [300] * 40, "small": [100] * 40}, product="rye")
    demand = pl.concat([rye, frame({"small": [10] * 40}, product="spelt")])
    series = pl.DataFrame({"site_id": "large", "product": "spelt"})
    rows = complete_demand(demand, MONDAY, 1, series=series).rows
    assert of(rows.filter(product="spelt"), "large") > 10


def test_closures_have_no_sales_and_their_eves_the_rush_of_earlier_ones():
    past = np.arange(-300, -10, 17)
    sales = np.full(350, 100.0)
    sales[past], sales[past - 1] = 0, 150
    rows = complete_demand(frame([sales]), MONDAY, 4, closures=closures(*past.tolist(), 2)).rows
    assert of(rows, 0) == pytest.approx([100, 140, 0, 100], abs=5)
    assert of(rows, 0, "std")[2] == 0


def test_a_closure_stops_sales_unless_the_history_says_otherwise():
    demand = frame([[100] * 60, [100] * 60])
    first = complete_demand(demand, MONDAY, 2, closures=closures(1)).rows
    assert (of(first, 0).tolist(), of(first, 1).tolist()) == ([100, 0], [100, 100])
    again = complete_demand(demand, MONDAY, 2, closures=closures(-20, 1)).rows
    assert of(again, 0).tolist() == [100, 100]


def test_closed_weekdays_count_for_a_site_without_history():
    sites = pl.DataFrame({"site_id": ["0", "new"], "closed_weekdays": "Sun"})
    rows = complete_demand(frame([[100] * 60]), day(1), 7, series=sites, sites=sites).rows
    assert of(rows, "new").tolist() == [100] * 5 + [0, 100]
    assert of(rows, 0).tolist() == [100] * 7


def test_old_readings_roll_forward_day_by_day():
    def rows(value, *cells):
        cells = [(site, day(offset), quantity) for site, offset, quantity in cells]
        return pl.DataFrame(cells, ["site_id", "date", value], orient="row")

    readings = [("P", -2, 100), ("a", -9, 1), ("a", -3, 5), ("b", 0, 7), ("b", 1, 9), ("c", -1, 8)]
    sold = [("a", -4, 50), ("a", -3, 9), ("a", -1, 4), ("a", -1, 6), ("b", -1, 3), ("c", 0, 2)]
    stock = roll_forward(
        rows("on_hand", *readings),
        MONDAY,
        demand=rows("quantity", *sold),
        deliveries=rows("quantity", ("a", -2, 20), ("b", -1, 30), ("c", -3, 40), ("c", 0, 5)),
        plant_id="P",
        arrivals=rows("quantity", ("P", -1, 11), ("P", 0, 500)).drop("site_id"),
    )
    assert stock.equals(rows("on_hand", ("P", 0, 61), ("a", 0, 16), ("b", 0, 7), ("c", 0, 8)))


def errors(actual):
    return frame(actual, product="rye").rename({"quantity": "actual"}).with_columns(quantity=100)


def test_noise_a_holiday_and_a_few_days_are_no_drift():
    actual = noisy(np.full((200, 14), 100.0), noise=0.3)
    actual[:, 5] = 0
    assert drift(errors(actual)) == []
    assert drift(errors([[200] * 4])) == []
    assert drift(errors(actual).clear()) == []


def test_drift_names_the_product_or_the_sites():
    assert drift(errors([[130] * 10] * 2)) == [
        "over the last 10 days, the forecast of product rye came to 2,000 and the sales to 2,600"
    ]
    actual = noisy(np.full((20, 14), 100.0))
    actual[3] /= 2
    assert drift(errors(actual)) == [
        "the forecast keeps missing by over 30% for product rye at site 3"
    ]
