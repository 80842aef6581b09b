from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import polars as pl
import pytest

from pidrp.model.plan.tables import plan_from_decisions
from pidrp.model.rules.trips import Trip
from pidrp.pipeline.inputs.solve_request import SolveRequest
from pidrp.what_if.comparison import compare
from pidrp.what_if.presentation import sections
from tests.pipeline.test_ranking import PROBLEM, plan
from tests.report.wholesaler import only_orders


def compared(tonight, scenario, proven=False, **how):
    def costing(amount):
        costs = pl.DataFrame({"component": ["routing"], "amount": [float(amount)]})
        return replace(plan(), costs=costs, lower_bound=amount if proven else 1, **how)

    plans = {"Tonight": list(map(costing, tonight)), "Other": list(map(costing, scenario))}
    rows = compare(dict.fromkeys(plans, SolveRequest(PROBLEM, None, None)), plans)
    return rows.select("difference", "scatter", "verdict").row(1)


@pytest.mark.parametrize(
    ("tonight", "scenario", "expected"),
    [
        ([103, 100, 101], [92, 90, 91], (-10, 2, "cheaper")),
        ([103, 100, 101], [98, 96, 97], (-4, 2, "within scatter")),
        ([103, 100, 101], [106, 108, 107], (6, 2, "dearer")),
        ([100, 100], [100, 100], (0, 0, "same cost")),
        ([100], [50], (-50, None, "scatter unknown")),
    ],
)
def test_a_difference_counts_only_beyond_the_scatter(tonight, scenario, expected):
    assert compared(tonight, scenario) == expected


def test_a_saving_that_misses_orders_says_so():
    problem = only_orders()
    trips = [
        Trip(0, 0, (1, 2), (0, 0), lines=((0, 4), (1, 0))),
        Trip(0, 0, (2,), (0,), lines=((1, 0),)),
    ]
    plans = [plan_from_decisions(problem, [trip], np.zeros(2)) for trip in trips]
    found = {
        name: [replace(each, lower_bound=each.total_cost)]
        for name, each in zip(["Tonight", "Other"], plans, strict=True)
    }
    rows = compare(dict.fromkeys(found, SolveRequest(problem, None, None)), found)
    assert rows["verdict"][1] == "cheaper, but misses 1 more order"
    assert rows["missed_orders"].to_list() == [1, 2]
    assert rows["fill_rate"].to_list() == pytest.approx([4 / 13, 0])
    assert "Missed orders" in sections(rows)[2].headers


def test_a_component_that_only_a_scenario_has_is_0_for_tonight():
    costs = [{"routing": 5.0}, {"routing": 5.0, "peak": 2.0}]
    found = {
        name: [
            replace(plan(), costs=pl.DataFrame({"component": [*own], "amount": [*own.values()]}))
        ]
        for name, own in zip(["Tonight", "Other"], costs, strict=True)
    }
    rows = compare(dict.fromkeys(found, SolveRequest(PROBLEM, None, None)), found)
    assert sections(rows)[1].rows == [["Tonight", "5.00", "0.00"], ["Other", "5.00", "2.00"]]


def test_proven_plans_have_no_scatter():
    assert compared([100], [99], proven=True) == (-1, 0, "cheaper")
    exact = SimpleNamespace(method="exact")
    assert compared([100], [99], record=exact) == (-1, 0, "cheaper")
    assert compared([100], [99], record=exact, notes=("out of time",))[1] is None
