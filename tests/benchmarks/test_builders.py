import numpy as np
import pytest

from benchmarks.product_cut import ProductCut
from pidrp import check, read_instance, solve
from pidrp.benchmarks.generator import generate
from tests.benchmarks.files import DAT, PRP, written
from tests.problems import BENCHMARKS, needs_benchmarks


def test_products_take_the_room_of_the_single_one():
    plain, several = generate(60, 7, seed=1), generate(60, 7, seed=1, products=20)
    assert 7 < (several.n_items - 20) / 60 < 9
    room = several.size[several.item_product]
    assert (room @ several.demand).sum() == pytest.approx(plain.demand.sum(), rel=0.02)
    stored = np.bincount(several.item_site, room * several.opening_stock)
    assert (stored <= several.storage_capacity).all()


def test_the_clock_is_laid_over_the_same_network():
    plain, timed = generate(40, 5), generate(40, 5, clock=True)
    assert (plain.demand == timed.demand).all()
    assert (plain.has_clock, timed.has_clock) == (False, True)
    assert timed.allowed.all(axis=1).tolist() == [False, True]


def assert_a_plan_carries_over(whole):
    plan = solve(whole, iterations=300, workers=1)
    cut = ProductCut(whole, plan)
    demand = cut.problem.demand.reshape(whole.n_sites, 3, whole.n_days)
    assert (demand.sum(axis=1) == whole.demand).all()
    assert (demand.sum(axis=2)[1:] / whole.demand.sum(axis=1)[1:, None]).std(axis=0).max() > 0.05
    assert (cut.problem.opening_stock.reshape(-1, 3).sum(axis=1) == whole.opening_stock).all()
    assert cut.problem.setup_cost.sum() == pytest.approx(whole.setup_cost.sum())
    verdict = check(cut.problem, cut.plan)
    assert verdict.violations == ()
    assert plan.total_cost - whole.setup_cost[0] <= verdict.total_cost + 1e-6
    assert verdict.total_cost <= plan.total_cost + 1e-6


@pytest.mark.parametrize("text", [PRP, DAT])
def test_a_cut_keeps_the_totals_and_the_one_product_plan(tmp_path, text):
    assert_a_plan_carries_over(read_instance(written(tmp_path, "instance", text)))


@needs_benchmarks
@pytest.mark.parametrize("name", ["boudia/B_050_instance1.prp", "dimacs/L_abs1n50_2_H.dat"])
def test_public_instances_can_be_cut(name):
    assert_a_plan_carries_over(read_instance(BENCHMARKS / name))
