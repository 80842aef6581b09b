"""Read a sample workspace as a night would, without Prefect."""

from pidrp.feeds import build_problem, read_feeds
from pidrp.pipeline.inputs.demand import forecast_demand


def problem_on(workspace, date):
    with read_feeds(workspace, date) as (staged, report):
        assert report.table["passed"].all(), [*report.lines("blocking"), *report.lines("warning")]
        forecast = forecast_demand(staged, date)
        assert not any(result.fault_count for result in forecast.results)
        return build_problem(staged, date, demand=forecast.rows)
