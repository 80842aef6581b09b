import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

from pidrp import solve
from tests.problems import workspace_problem
from tests.report.drinks import two_nights
from tests.report.runs import ODD_NAMES, new_workspace, publish, rough_plan
from tests.report.wholesaler import router, wholesaler


@pytest.fixture(scope="session")
def best_plan():
    return solve(workspace_problem("all_rules"), method="exact")


@pytest.fixture(scope="session")
def planned(tmp_path_factory, best_plan):
    """The workspace with every rule, and its best plan in force."""
    folder = new_workspace(tmp_path_factory.mktemp("planned"))
    problem = workspace_problem("all_rules")
    publish(folder, problem, best_plan, previous=rough_plan(problem))
    return folder


@pytest.fixture(scope="session")
def oddly_named(tmp_path_factory, best_plan):
    folder = new_workspace(tmp_path_factory.mktemp("odd"))
    problem = workspace_problem("all_rules").replace(site_names=(ODD_NAMES[1], *ODD_NAMES))
    publish(folder, problem, replace(best_plan, notes=ODD_NAMES), previous=rough_plan(problem))
    return folder


@pytest.fixture(scope="session")
def drinks(tmp_path_factory):
    return two_nights(tmp_path_factory.mktemp("drinks"))


@pytest.fixture(scope="session")
def odd_drinks(tmp_path_factory):
    names = ODD_NAMES[1], ODD_NAMES[2], ODD_NAMES[0]
    return two_nights(tmp_path_factory.mktemp("odd_drinks"), names=names, truck=ODD_NAMES[2])


@pytest.fixture(scope="session")
def with_orders(tmp_path_factory):
    return wholesaler(tmp_path_factory.mktemp("orders"))


@pytest.fixture(scope="session")
def only_routed(tmp_path_factory):
    return router(tmp_path_factory.mktemp("router"))


@pytest.fixture
def stored_by_0_1(tmp_path):
    """A run without products, stops, trucks or forecasts, as version 0.1.0 stored it."""
    folder = new_workspace(tmp_path)
    shutil.copytree(next(Path(__file__).parents[1].glob("*/format_1")), folder / "warehouse")
    return folder


@pytest.fixture(scope="module")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    if not (chromium := next(filter(None, map(shutil.which, names)), None)):
        pytest.skip("Chromium is not on the PATH")
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=chromium)
        yield launched
        launched.close()


@pytest.fixture
def visit(browser):
    yield from visiting(browser)


@pytest.fixture(scope="module")
def visit_once(browser):
    """For a page that several tests share, since loading Plotly takes seconds."""
    yield from visiting(browser)


def visiting(browser):
    """Open a file. The test fails if the page logs an error, runs a name, or fetches unbidden."""
    pages, complaints = [], []

    def open_page(path, width=1280, may_fetch=()):
        def heard(text, url):
            if not url.startswith(may_fetch):
                complaints.append((text, url))

        page = browser.new_page(viewport={"width": width, "height": 900})
        page.set_default_timeout(90_000)
        page.on("pageerror", lambda error: complaints.append(error))
        page.on(
            "console", lambda line: line.type == "error" and heard(line.text, line.location["url"])
        )
        page.on("request", lambda asked: asked.is_navigation_request() or heard("", asked.url))
        page.goto(path.as_uri())
        pages.append(page)
        return page

    yield open_page
    for page in pages:
        assert page.evaluate("window.hacked") is None
        page.close()
    assert complaints == []
