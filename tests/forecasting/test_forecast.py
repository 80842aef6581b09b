import datetime as dt

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from pidrp.errors import InputError
from pidrp.forecasting import forecast
from tests.forecasting.sales import MONDAY, WEEK, day, frame, noisy, of, weekly

SIX_DAYS = [100, 100, 100, 100, 100, 150, 0]


def next_week(sales, **options):
    return of(forecast(frame([sales]), MONDAY, 7, **options), 0)


def changed(sales, days, value):
    sales = sales.copy()
    sales[days] = value
    return sales


def test_returns_a_row_per_series_and_day_with_the_columns_given():
    history = frame({"b": weekly(60), "007": weekly(30)})
    rows = forecast(history.to_pandas(), MONDAY, 3)
    assert rows.columns == ["site_id", "date", "quantity", "std"]
    assert rows.select("site_id", "date").rows() == [
        (site, day(k)) for site in ("007", "b") for k in range(3)
    ]
    two = pl.concat([frame([weekly(60)], product="x"), frame([2 * weekly(60)], product="y")])
    assert forecast(two, MONDAY, 1).select("product", "quantity").rows() == [("x", 80), ("y", 160)]


def test_reads_nothing_from_the_start_date_on_in_any_order():
    history = frame([noisy(weekly(90))])
    later = frame({"0": [1e6, -1], "later": [5, 5]}, end=day(2))
    mixed = pl.concat([history, later]).sample(fraction=1, shuffle=True, seed=1)
    assert_frame_equal(forecast(mixed, MONDAY, 9), forecast(history, MONDAY, 9))


@pytest.mark.parametrize(
    "sales",
    [
        pytest.param(noisy(weekly(200)), id="plain"),
        pytest.param(changed(noisy(weekly(200)), -1, 5000), id="spike yesterday"),
        pytest.param(changed(noisy(weekly(200)), -9, 1e6), id="spike last week"),
        pytest.param(changed(noisy(weekly(200)), np.s_[-25:-4], np.nan), id="gap"),
        pytest.param(changed(noisy(weekly(200)), np.s_[::5], np.nan), id="scattered gaps"),
        pytest.param(changed(noisy(weekly(200)), np.s_[-5:], np.nan), id="late export"),
        pytest.param(changed(noisy(weekly(200)), np.s_[-30:-6], 0), id="refit"),
        pytest.param(changed(noisy(weekly(200)), np.s_[-4:], 0), id="long weekend"),
        pytest.param(changed(noisy(weekly(700)), np.s_[:-35], 0), id="zeros before opening"),
        pytest.param(noisy(weekly(200)) / changed(np.ones(200), np.s_[:-10], 2), id="step up"),
        pytest.param(noisy(weekly(200)) * changed(np.ones(200), np.s_[:-10], 3), id="step down"),
        pytest.param(noisy(weekly(200) * np.linspace(0.2, 0.99, 200)), id="trend"),
    ],
)
def test_finds_the_week_behind(sales):
    assert np.abs(next_week(sales) - WEEK).sum() < 0.09 * WEEK.sum()


@pytest.mark.parametrize("sunday", [0, np.nan])
def test_a_closed_weekday_has_neither_demand_nor_error(sunday):
    rows = forecast(frame([noisy(weekly(70, [*SIX_DAYS[:6], sunday]))]), MONDAY, 7)
    assert of(rows, 0) == pytest.approx(SIX_DAYS, rel=0.12)
    assert (of(rows, 0, "std") > 0).tolist() == [True] * 6 + [False]


def test_follows_a_site_that_opens_or_closes_on_sundays():
    seven, six = noisy(weekly(210, [100] * 7)), noisy(weekly(210, [100] * 6 + [0]))
    assert next_week(np.append(six, seven[:21]))[6] == pytest.approx(100, rel=0.15)
    assert next_week(np.append(seven, six[:21]))[6] == 0


def test_a_series_that_has_stopped_selling_gets_no_demand():
    assert not next_week(changed(noisy(weekly(200)), np.s_[-20:], 0)).any()


@pytest.mark.parametrize("rate", [0.05, 0.3, 2])
@pytest.mark.parametrize("zero", [0, np.nan])
def test_slow_sellers_keep_their_rate_with_or_without_rows_of_zero(rate, zero):
    sales = np.random.default_rng(1).poisson(rate, (40, 300)).astype(float)
    rows = forecast(frame(np.where(sales == 0, zero, sales)), MONDAY, 14)
    assert rows["quantity"].mean() == pytest.approx(rate, rel=0.15)
    assert rows["std"].mean() == pytest.approx(rate**0.5, rel=0.25)
    assert rows.group_by("site_id").agg(pl.col("quantity").sum())["quantity"].min() > 0


def test_rare_large_orders_are_demand_and_not_spikes():
    rng = np.random.default_rng(2)
    sales = noisy(200.0 * (rng.random((40, 300)) < 0.15), noise=0.3)
    for rows in frame(sales), frame(sales).filter(pl.col("quantity") > 0):
        assert forecast(rows, MONDAY, 14)["quantity"].mean() == pytest.approx(30, rel=0.15)


def test_the_caller_may_say_what_a_missing_row_means():
    sales = changed(np.full(200, 50.0), np.s_[::2], np.nan)
    assert next_week(sales, missing_is_zero=False).mean() == 50
    assert next_week(sales, missing_is_zero=True).mean() == pytest.approx(25, rel=0.15)


def test_quantities_keep_the_decimals_of_the_sales():
    assert not (next_week(noisy(weekly(60))) % 1).any()
    tonnes = next_week(noisy(weekly(60)) / 100)
    assert tonnes == pytest.approx(tonnes.round(2), abs=1e-12)
    assert tonnes == pytest.approx(WEEK / 100, rel=0.15)


def test_whole_units_keep_the_total_of_many_slow_sellers():
    history = frame(np.random.default_rng(3).poisson(0.04, (200, 200)))
    whole, exact = (forecast(history, MONDAY, 7, whole_units=w)["quantity"] for w in (True, False))
    assert set(whole) == {0, 1}
    assert whole.sum() == pytest.approx(exact.sum(), rel=0.15)


@pytest.mark.parametrize("days", [1, 2, 5, 10])
def test_a_new_site_borrows_the_week_of_the_others(days):
    others = noisy(np.tile(weekly(100), (6, 1)))
    rows = forecast(frame([noisy(3 * weekly(days), seed=5), *others]), MONDAY, 7)
    assert np.abs(of(rows, 0) - 3 * WEEK).sum() < 0.15 * 3 * WEEK.sum()
    assert of(rows, 0, "std").sum() / 3 > 0.9 * of(rows, 1, "std").sum()


@pytest.mark.parametrize("sales", [[0], [7], [0] * 400, [7] * 400, [1e12, 0, 1e-6] * 30])
def test_any_history_gives_finite_numbers(sales):
    rows = forecast(frame([sales]), MONDAY, 400)
    assert rows.select(pl.col("quantity", "std").is_between(0, 1e13).all()).row(0) == (True, True)
    assert (set(rows["quantity"]) == set(sales)) == (len(set(sales)) == 1)


@pytest.mark.parametrize("noise", [0.1, 0.5])
def test_the_band_covers_nine_days_in_ten(noise):
    sales = noisy(np.tile(weekly(214), (100, 1)), noise)
    rows = forecast(frame(sales[:, :-14]), MONDAY, 14).sort(pl.col("site_id").cast(int), "date")
    upper = (rows["quantity"] + 1.28 * rows["std"]).to_numpy()
    assert 0.86 < (sales[:, -14:].ravel() <= upper).mean() < 0.94


@pytest.mark.parametrize(
    "holidays",
    [
        pytest.param(["2025-12-25", "2026-12-25", "2027-12-25"], id="Christmas"),
        pytest.param(["2025-04-18", "2026-04-03", "2027-03-26"], id="Good Friday"),
        pytest.param(["2025-11-27", "2026-11-26", "2027-11-25"], id="Thanksgiving"),
        pytest.param(["2025-05-26", "2026-05-25", "2027-05-31"], id="last Monday of May"),
    ],
)
def test_holidays_return_by_their_own_rule(holidays):
    *past, coming = map(dt.date.fromisoformat, holidays)
    start = coming - dt.timedelta(days=3)
    history = frame(noisy(np.full((6, 800), 100.0)), end=start)
    history = history.with_columns(pl.col("quantity") * ~pl.col("date").is_in(past))
    assert of(forecast(history, start, 7), 0) == pytest.approx([100] * 3 + [0] + [100] * 3, rel=0.1)


def test_a_storm_of_one_year_in_two_does_not_return():
    sales = changed(noisy(np.full((6, 800), 100.0)), np.s_[:, -361], 0)
    assert of(forecast(frame(sales), MONDAY, 7), 0).min() > 90


@pytest.mark.parametrize(
    ("history", "message"),
    [
        (frame([weekly(60)], end=day(-20)), "stops on 2027-08-16, 21 days before 2027-09-06"),
        (frame([[1, 2]], end=day(2)), "no row is dated before 2027-09-06"),
        (frame([[1, -2]]), "quantity -2 for site 0 on 2027-09-05"),
        (frame([[1, np.inf]], product="rye"), "quantity inf for product rye at site 0"),
        (pl.concat([frame([[1]])] * 2), "several rows for site 0 on 2027-09-05"),
        (frame([[1]]).drop("quantity"), "history has no column 'quantity'"),
    ],
)
def test_bad_history_is_refused_with_its_cause(history, message):
    with pytest.raises(InputError, match=message):
        forecast(history, MONDAY, 7)


def test_a_season_that_has_repeated_is_foreseen():
    year = np.where((np.arange(-800, 14) % 365) < 30, 150.0, 100.0)
    sales = noisy(np.tile(year[:800], (8, 1)))
    assert forecast(frame(sales), MONDAY, 14)["quantity"].tail(8).mean() > 135
    once = changed(sales, np.s_[:, :200], noisy(np.full((8, 200), 100.0)))
    assert forecast(frame(once), MONDAY, 14)["quantity"].max() < 115


def test_one_new_year_is_evidence_enough_and_one_hot_day_is_none():
    start = dt.date(2026, 12, 29)
    sales = changed(noisy(np.full((6, 400), 100.0)), np.s_[:, -362], 0)
    assert of(forecast(frame(sales, end=start), start, 7), 0)[3] == 0
    hot = changed(noisy(np.full((6, 400), 100.0)), np.s_[:, -362], 200)
    assert forecast(frame(hot), MONDAY, 7)["quantity"].max() < 115
