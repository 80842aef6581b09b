"""The what-if comparison in the browser."""

from dataclasses import replace

import polars as pl
import pytest

from pidrp.pipeline.inputs.solve_request import Carryover, SolveRequest
from pidrp.what_if import presentation
from pidrp.what_if.comparison import compare
from pidrp.what_if.scenarios import BASELINE, Scenario
from tests.problems import PLAN_DATE, workspace_problem
from tests.report.pages import FITS_THE_SCREEN
from tests.report.runs import ODD_NAMES


def costing(plan, more):
    amount = pl.col("amount") + more * (pl.col("component") == "routing")
    return replace(plan, costs=plan.costs.with_columns(amount), lower_bound=None)


@pytest.fixture(scope="module")
def written(best_plan, tmp_path_factory):
    """One scenario saves 100, and one lies within the scatter of 10 and 10."""
    extra = {BASELINE: 0, ODD_NAMES[1]: -100, ODD_NAMES[2]: 5}
    plans = {name: [costing(best_plan, more + n) for n in (0, 10)] for name, more in extra.items()}
    request = SolveRequest(workspace_problem("all_rules"), None, Carryover(None, pl.DataFrame()))
    comparison = compare(dict.fromkeys(plans, request), plans)
    scenarios = [Scenario(name, sql=f"SELECT '{name}'", settings={}) for name in ODD_NAMES[1:3]]
    path = tmp_path_factory.mktemp("what_if") / "ideas.html"
    path.write_bytes(presentation.page(comparison, scenarios, PLAN_DATE, "Two searches."))
    return path


@pytest.mark.parametrize("width", [1280, 375])
def test_bars_are_to_scale_against_the_scatter_and_names_stay_text(written, visit, width):
    page = visit(written, width)
    saving, chance = (bar.bounding_box() for bar in page.locator(".bar").all())
    band = page.locator(".band").first.bounding_box()
    assert saving["width"] > 140 and page.evaluate(FITS_THE_SCREEN)
    assert band["width"] == pytest.approx(saving["width"] * 2 * 20 / 100, abs=1)
    assert band["x"] < chance["x"] + chance["width"] < band["x"] + band["width"]
    assert page.locator(".bars .tag").all_inner_texts() == ["cheaper", "within scatter"]
    for part in "#differences", "#scenarios":
        assert all(name in page.inner_text(part) for name in ODD_NAMES[1:3])
