import numpy as np
import polars as pl
import pytest

from pidrp.forecasting import complete_demand
from tests.forecasting.sales import MONDAY, day, frame, of


def closures(days, trading):
    return pl.DataFrame({"site_id": "0", "date": list(map(day, days)), "trading": trading})


@pytest.mark.parametrize("during", [0, 3, np.nan])
@pytest.mark.parametrize("missing_is_zero", [False, True])
def test_a_shop_reopens_after_a_long_refit_at_its_old_level(during, missing_is_zero):
    demand = frame([[100] * 60 + [during] * 70, [50] * 130])
    refit = closures(range(-70, 2), "no")
    completed = complete_demand(demand, MONDAY, 4, closures=refit, missing_is_zero=missing_is_zero)
    assert of(completed.rows, 0) == pytest.approx([0, 0, 100, 100], abs=2)
    assert of(completed.rows, 1).tolist() == [50] * 4
    assert completed.warnings == []


def test_a_day_without_trade_says_nothing_of_days_without_deliveries():
    demand = frame([[100] * 30 + [0] * 9 + [100] * 30])
    listed = pl.concat([closures(range(-39, -30), "no"), closures([-9, 1], "yes")])
    assert of(complete_demand(demand, MONDAY, 2, closures=listed).rows, 0).tolist() == [100, 100]
