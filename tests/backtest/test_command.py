import datetime as dt
import shlex
import shutil

import polars as pl
import pytest

from pidrp import solve
from pidrp.backtest import tuning
from pidrp.backtest.loading import load_scenario
from pidrp.config import load_workspace
from pidrp.samples import write_full_demo
from tests.manual import blocks
from tests.problems import PLAN_DATE, WORKSPACES, workspace_problem
from tests.report.runs import new_workspace, pidrp, publish


@pytest.fixture(autouse=True)
def brief_tuning(monkeypatch):
    """The whole grid takes most of a backtest's time, and test_nights.py goes through it."""
    monkeypatch.setattr(tuning, "CUSTOMER_CHOICES", {"buffer_days": (0.5, 1)})
    monkeypatch.setattr(tuning, "PLANT_CHOICES", {"batch_days": (2, 3)})
    monkeypatch.setattr(tuning, "ORDER_DAYS", (2, 3))
    monkeypatch.setattr(tuning, "FINALISTS", 1)


@pytest.fixture
def folder(tmp_path):
    return new_workspace(tmp_path)


def backtest(folder, nights, *flags, first=PLAN_DATE, exit_code=0):
    options = ["--from", first, "--nights", nights, "--method", "exact", *flags]
    return pidrp("backtest", folder, *options, exit_code=exit_code)


def test_perfect_forecasts_realise_the_best_plan_and_publish_nothing(folder):
    before = sorted(folder.rglob("*"))
    lines = [line.split() for line in backtest(folder, 5).splitlines()]
    _, _, planned, reordered, _ = next(line for line in lines if line[:1] == ["Realised"])
    assert planned == "2,607.60"
    assert float(reordered.replace(",", "")) > 2607.60
    assert sorted(folder.rglob("*")) == before


def test_disruptions_are_named_and_hit_every_column(folder):
    output = backtest(folder, 3, "--disrupt", "--lost-trucks", 1, "--rush-orders", 0)
    assert "Chances a day: lost trucks 1, missed deliveries 0.03, wrong readings 0.005" in output
    lines = [" ".join(line.split()) for line in output.splitlines()]
    assert {"Trucks out, busiest day 0 0 0", "that could have gone 0 – –"} <= set(lines)
    assert any(line.startswith("First week's stops changed") for line in lines)


@pytest.mark.slow
def test_a_workspace_of_orders_alone(folder):
    (folder / "pidrp.toml").write_text(
        "[plan]\nhorizon_days = 3\n[feeds]\n"
        + "".join(f'{n} = "feeds/{n}.csv"\n' for n in ("sites", "fleet", "distances", "orders"))
    )
    (folder / "feeds" / "orders.csv").write_text(
        "site_id,date,quantity,kind,latest_date\n"
        "A-4,2027-03-08,5,extra,2027-03-09\nA-4,2027-03-12,7,extra,\n"
    )
    lines = [line.split() for line in pidrp("backtest", folder, "--nights", 5).splitlines()]
    assert ["Stops", "2", "2", "2"] in lines
    assert ["Lost", "sales,", "units", "0", "0", "0"] in lines


@pytest.mark.slow
def test_mistakes_get_a_message(folder):
    assert "ends on 2027-03-12, which allows --nights 5" in backtest(folder, 6, exit_code=2)
    assert "demand" in backtest(folder, 1, first="2028-01-01", exit_code=3)
    assert "inventory" in backtest(folder, 1, first="2027-03-01", exit_code=3)
    assert "forecast error" in backtest(folder, 1, "--forecast-error", "nan", exit_code=2)
    assert "lost_trucks" in backtest(folder, 1, "--lost-trucks", "nan", exit_code=2)
    (folder / "feeds" / "demand.csv").unlink()
    assert "demand" in backtest(folder, 1, exit_code=3)
    (folder / "feeds" / "inventory.csv").unlink()
    assert "no dated reading" in pidrp("backtest", folder, "--nights", 1, exit_code=3)


def test_a_gap_in_the_demand_after_the_first_horizon_is_rejected(folder):
    config, demand = folder / "pidrp.toml", folder / "feeds" / "demand.csv"
    config.write_text(config.read_text().replace("horizon_days = 5", "horizon_days = 2"))
    demand.write_text(demand.read_text().replace("A-4,2027-03-11,25\n", ""))
    assert "A-4" in backtest(folder, 4, exit_code=3)


def test_only_production_from_before_the_first_night_arrives(folder):
    yesterday = workspace_problem("all_rules").replace(start_date=PLAN_DATE - dt.timedelta(1))
    publish(folder, yesterday, solve(yesterday, method="exact"))
    (folder / "feeds" / "receipts.csv").write_text(
        "date,quantity,kind\n2027-03-08,20,inbound\n2027-03-10,90,production\n2027-03-11,5,\n"
    )
    history = load_scenario(load_workspace(folder), PLAN_DATE, 3).history
    assert history.receipts.tolist() == [20 + 112, 0, 0, 5, 0]


def test_only_purchases_from_before_the_first_night_arrive(folder):
    config = folder / "pidrp.toml"
    config.write_text(config.read_text().replace("[feeds]", '[feeds]\nproducts = "products.csv"'))
    (folder / "products.csv").write_text("product,made,purchase_lead_days\nwater,no,2\n")
    (folder / "feeds" / "receipts.csv").write_text("date,quantity\n2027-03-09,20\n2027-03-10,90\n")
    history = load_scenario(load_workspace(folder), PLAN_DATE, 3).history
    assert history.receipts.tolist() == [0, 20, 0, 0, 0]


def with_sales_history(folder, future=1):
    """Eight weeks of the plan date's demand, then the days to play at `future` times that."""
    config, demand = folder / "pidrp.toml", folder / "feeds" / "demand.csv"
    if "[forecast]" not in (text := config.read_text()):
        config.write_text(text + "\n[forecast]\n")
    sites = pl.read_csv(demand, infer_schema=False, glob=False)["site_id"].unique().sort()
    rows = [
        (site, PLAN_DATE + dt.timedelta(day), 20 * (future if day >= 1 else 1))
        for site in sites
        for day in range(-56, 3)
    ]
    pl.DataFrame(rows, ["site_id", "date", "quantity"], orient="row").write_csv(demand)
    return load_scenario(load_workspace(folder), PLAN_DATE, 3)


@pytest.mark.slow
def test_each_night_sees_only_the_sales_before_it(folder):
    steady, boom = with_sales_history(folder), with_sales_history(folder, future=2)
    assert boom.history.demand[1, :3].tolist() == [20, 40, 40]
    assert [night.mean.shape[1] for night in boom.forecasts] == [5, 5, 5]
    same = [(a.mean == b.mean).all() for a, b in zip(steady.forecasts, boom.forecasts, strict=True)]
    assert same[:2] == [True, True]
    assert boom.forecasts[2].std.sum() > steady.forecasts[2].std.sum() or not same[2]
    assert "Fixed days  Foresight" in backtest(folder, 2)


@pytest.mark.slow
def test_several_products_and_the_clock(tmp_path):
    folder = tmp_path / "workspace"
    shutil.copytree(WORKSPACES / "products_and_clock", folder, copy_function=shutil.copyfile)
    nights = workspace_problem("products_and_clock").n_days
    output = pidrp(
        "backtest", folder, "--from", PLAN_DATE, "--nights", nights, "--iterations", 1000
    )
    lines = [line.split() for line in output.splitlines()]
    costs = next(line for line in lines if line[:1] == ["Realised"])[2:]
    planned, *rules = (float(cost.replace(",", "")) for cost in costs)
    optimum = 1262.65
    assert optimum <= planned < 1.05 * optimum
    assert all(optimum <= cost < 3 * optimum for cost in rules)


@pytest.mark.slow
def test_the_command_of_the_manual_runs_on_the_demo(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_full_demo(tmp_path / "pidrp-demo", dt.date(2027, 3, 8), customers=6)
    (command,) = blocks("sh", "backtest")
    briefly = command.replace("--nights 28 --time-limit 3", "--nights 2 --iterations 200")
    assert briefly != command
    heading = "2 nights from 2027-02-08, forecasts from the sales before each"
    assert heading in pidrp(*shlex.split(briefly)[1:])
    (program,) = blocks("python", "backtest")
    exec(program.replace("nights=14", "nights=2"), names := {})
    assert names["outcome"].problem.n_days == 2
