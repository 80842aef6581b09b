import csv
import io
import json
import shutil

import pytest

from tests.commands import invoke
from tests.manual import ROOT

SCENARIOS = """
[scenarios."=One <b>truck</b> fewer"]
sql = "UPDATE fleet SET count = count - 1 WHERE vehicle_type = 'truck'"

[scenarios."Free setups"]
production.setup_cost = 0
"""
NAME = "=One <b>truck</b> fewer"


@pytest.fixture
def what_if(tmp_path):
    folder = shutil.copytree(ROOT / "tests/workspaces/plain", tmp_path / "plain")

    def what_if(text, *flags):
        before = {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}
        (tmp_path / "ideas.toml").write_text(text)
        result = invoke("what-if", folder, tmp_path / "ideas.toml", "--date", "2027-03-08", *flags)
        assert {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")} == before
        return result

    return what_if


def test_scenarios_are_compared_with_tonight(what_if, tmp_path):
    result = what_if(SCENARIOS, "--method", "exact", "--format", "json")
    tonight, fewer, free = json.loads(result.stdout)
    assert (tonight["scenario"], tonight["total_cost"]) == ("Tonight", 1393.15)
    assert (fewer["scenario"], fewer["trucks"], tonight["fill_rate"]) == (NAME, 1, 1)
    assert (free["setup"], free["verdict"], free["scatter"]) == (0, "cheaper", 0)
    assert free["difference"] <= -tonight["setup"] < 0
    assert free["batches"] > tonight["batches"]
    parts = "setup", "production", "routing", "holding", "safety_stock", "shortage"
    assert sum(fewer[part] for part in parts) == pytest.approx(fewer["total_cost"], abs=0.03)

    page = (tmp_path / "ideas.html").read_text()
    assert "=One &lt;b&gt;truck" in page and "<b>" not in page
    assert f"{free['total_cost']:,.2f}" in page and "production.setup_cost = 0" in page


@pytest.mark.slow
def test_the_table_and_the_csv_show_the_scatter_of_several_seeds(what_if):
    effort = "--iterations", "20", "--workers", "1", "--seeds", "2"
    first = SCENARIOS.split("\n\n")[0]
    rows = list(csv.DictReader(io.StringIO(what_if(first, *effort, "--format", "csv").stdout)))
    assert [(r["scenario"], r["searches"]) for r in rows] == [("Tonight", "2"), (f"'{NAME}", "2")]
    table = what_if(first, *effort).stdout
    for row in rows:
        spread = float(row["highest_cost"]) - float(row["lowest_cost"])
        assert float(row["scatter"]) == pytest.approx(spread, abs=0.011)
        assert f"{float(row['total_cost']):,.2f}" in table
    assert "Scatter" in table and "best of 2 searches of 20 shakes" in table


@pytest.mark.parametrize(
    ("text", "exit_code", "words"),
    [
        ("", 2, "expected tables such as"),
        ("[scenario.a]", 2, "unknown key scenario"),
        ("[scenarios.a", 2, "not valid TOML"),
        ("[scenarios.Tonight]", 2, "a name other than"),
        ("scenarios.a = 3", 2, 'scenario "a": expected a table'),
        ("scenarios.a.sql = 3", 2, "sql: expected text"),
        ("scenarios.a.solver.seed = 3", 2, "unknown key solver"),
        ("scenarios.a.production.setup_cots = 3", 2, "did you mean setup_cost"),
        ("scenarios.a.plan.horizon_days = 0", 2, "plan.horizon_days is 0"),
        ("scenarios.a.sql = 'UPDATE flet SET count = 1'", 2, 'scenario "a": its SQL failed'),
        ("scenarios.a.sql = 'UPDATE fleet SET count = count - 3'", 3, 'count: found "-1"'),
        ("scenarios.a.sql = 'DROP TABLE fleet'", 3, "fleet"),
        ("scenarios.a.plan.horizon_days = 9", 3, "reaches_horizon"),
    ],
)
@pytest.mark.sweep(quick=10)
def test_mistakes_are_named_before_anything_is_solved(what_if, text, exit_code, words):
    result = what_if(text)
    assert (result.exit_code, words in result.output) == (exit_code, True), result.output


@pytest.mark.slow
def test_a_cost_that_products_override_is_a_warning(tmp_path):
    (tmp_path / "ideas.toml").write_text(
        "scenarios.free.production = { setup_cost = 0, daily_capacity = 900 }"
    )
    flags = "--date", "2027-03-08", "--iterations", "1", "--seeds", "1"
    result = invoke("what-if", ROOT / "tests/workspaces/products", tmp_path / "ideas.toml", *flags)
    assert 'In scenario "free", 3 product(s) keep their own setup_cost;' in result.stderr
    assert "daily_capacity" not in result.stderr
