"""The report: one HTML page for any run, which needs nothing but a browser."""

import json
from pathlib import Path
from typing import Any

from pidrp.config.report import ReportConfig
from pidrp.feeds.results import ValidationReport
from pidrp.report.page.chart_data import chart_data
from pidrp.report.page.summary import attention, headline, product_totals
from pidrp.report.rendering import render, save
from pidrp.report.view import PlanView
from pidrp.report.wording import lower_bound_in_words
from pidrp.warehouse import StoredRun


def write_report(stored: StoredRun, path: Path, settings: ReportConfig | None = None) -> None:
    """Write the plan's page or, for a run without a plan, a page that says what went wrong.

    Without `settings`, the page follows those that the run had.
    """
    configuration = json.loads(stored.run["configuration"] or "{}")
    contracts = _contracts(stored)
    values: dict[str, Any] = {
        "stored": stored,
        "run": stored.run,
        "contracts": contracts,
        "versions": json.loads(stored.run["versions"] or "{}"),
        "configuration": json.dumps(configuration, indent=2, ensure_ascii=False),
    }
    if stored.plan is None:
        save(path, render("no_plan.html", **values))
        return
    view = PlanView(stored)
    values |= {"figures": headline(view), "notices": attention(view, contracts)}
    values["products"] = product_totals(view) if view.has_products else []
    values["bound"] = lower_bound_in_words(view.plan, frozen_days=view.previous.freeze.days > 0)
    data = chart_data(view)
    settings = settings or ReportConfig.model_validate(configuration.get("report", {}))
    if settings.tiles and data["world"]:
        data["tiles"] = {"url": settings.tiles, "maxZoom": settings.max_zoom}
        values |= {"tile_server": settings.tile_server, "attribution": settings.attribution}
    save(path, render("plan.html", view=view, data=data, **values))


def _contracts(stored: StoredRun) -> ValidationReport:
    results = stored.contract_results
    return ValidationReport.from_table(results) if results.height else ValidationReport(())
