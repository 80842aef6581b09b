from dataclasses import replace
from types import SimpleNamespace

import polars as pl
import pytest

from pidrp.pipeline.inputs.solve_request import SolveRequest
from pidrp.what_if.comparison import compare
from tests.pipeline.test_ranking import PROBLEM, plan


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


def test_proven_plans_have_no_scatter():
    assert compared([100], [99], proven=True) == (-1, 0, "cheaper")
    exact = SimpleNamespace(method="exact")
    assert compared([100], [99], record=exact) == (-1, 0, "cheaper")
    assert compared([100], [99], record=exact, notes=("out of time",))[1] is None
