import json

import polars as pl

from pidrp.config import load_workspace
from pidrp.pipeline.announcing.copying import copy_runs
from pidrp.warehouse.history import History
from pidrp.warehouse.layout import Warehouse
from tests.commands import output_of
from tests.warehouse.small_runs import day, write_plan


def test_runs_owed_to_a_folder_outlive_pruning_and_arrive_later(plain):
    plain.configure("[publish]\nurl = 'share/plans'")
    (plain.path / "share").write_text("a file is in the way")
    workspace, warehouse = load_workspace(plain.path), Warehouse(plain.path / "warehouse")
    history, stored = History(warehouse), workspace.config.to_json()
    for date in 1, 10, 20, 5:
        history = write_plan(warehouse, day(date), 10).commit(
            history, "published", configuration=stored
        )
    assert "share" in copy_runs(workspace, history)
    assert "Removed 0 of 4" in output_of("prune", plain.path, "--keep-days", 0)

    (plain.path / "share").unlink()
    assert copy_runs(workspace, history) is None
    assert len(list(plain.path.glob("share/plans/runs/*/manifest.json"))) == 4
    current = json.loads((plain.path / "share/plans/current.json").read_text())
    routes = (plain.path / "share/plans" / current["tables"]["routes"]["path"]).read_bytes()
    assert pl.read_parquet(routes)["date"].to_list() == [day(20)]
    assert "Removed 2 of 4" in output_of("prune", plain.path, "--keep-days", 0)


def test_validate_names_a_variable_that_the_copy_would_miss(plain):
    plain.configure("[publish]\nurl = 's3://${NO_SUCH_BUCKET}/plans'")
    assert "NO_SUCH_BUCKET" in output_of("validate", plain.path, exit_code=2)
