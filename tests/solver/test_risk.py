import numpy as np
import pytest

from pidrp.solver.risk import stock_tiers
from tests.problems import random_problem


@pytest.mark.parametrize("seed", range(30))
def test_tiers_are_finite_convex_and_leave_the_stated_safety_stock(seed):
    certain = random_problem(seed)
    stated = stock_tiers(certain)
    assert stated.levels.shape[2] == 1
    tiers = stock_tiers(certain.replace(demand_std=0.3 * certain.demand + 1), seed % 3)
    assert np.isfinite(tiers).all()
    assert (tiers.prices >= 0).all()
    assert (np.diff(tiers.levels[..., 1:]) >= 0).all()
    assert (tiers.levels[..., 0] == certain.safety_stock).all()
