"""From a company's files to a published plan, as docs/own-network.md tells it."""

import re
import shlex

import polars as pl

from tests.commands import output_of
from tests.manual import blocks
from tests.onboarding import companies


def test_editing_the_fleet_and_the_costs_is_enough(tmp_path, monkeypatch, prefect_api, compiled):
    monkeypatch.chdir(tmp_path)
    companies.british(tmp_path)
    names = {"Store List": "stores", "export (3)": "sales", "export (4)": "stock"}
    for old, new in names.items():
        (tmp_path / f"{old}.csv").rename(f"{new}.csv")
    shown = output_of(*shlex.split(blocks("console", "own-network")[0])[1:])

    (tmp_path / "mynet/feeds/fleet.csv").write_text(
        "vehicle_type,count,capacity,cost_per_distance\nvan,2,150,0.8\n"
    )
    settings = tmp_path / "mynet/pidrp.toml"
    text = settings.read_text("utf-8").replace("setup_cost = 0", "setup_cost = 40")
    assert 'rows = "transactions"' in text and "[forecast]" in text
    settings.write_text(text.replace("time_limit = 10", "time_limit = 1"), "utf-8")
    validate, run = map(shlex.split, re.findall(r"(?m)^  pidrp ((?:validate|run) .*)", shown))
    assert "3 customers, 2 products" in output_of(*validate)
    output_of(*run)

    (run_folder,) = (tmp_path / "mynet/warehouse/runs").iterdir()
    deliveries = pl.read_parquet(run_folder / "deliveries.parquet")
    assert set(deliveries.select("site_id", "product").rows()) == set(companies.PAIRS)
    assert "was reproduced" in output_of("replay", "mynet", run_folder.name)
