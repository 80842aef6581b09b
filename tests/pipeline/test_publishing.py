from types import SimpleNamespace

from pidrp.config import load_workspace
from pidrp.pipeline.announcing.copying import copy_runs
from pidrp.pipeline.stages.publishing import prune_old_runs
from pidrp.warehouse.history import History
from pidrp.warehouse.layout import Warehouse
from tests.feeds.support import Folder
from tests.warehouse.small_runs import day, write_plan


def test_a_run_is_not_pruned_until_it_has_been_copied(tmp_path):
    folder = Folder(tmp_path, "plain")
    folder.configure('[publish]\nurl = "copies"\n[retention]\nkeep_days = 0')
    workspace = load_workspace(folder.path)
    warehouse = Warehouse(workspace.warehouse)
    for night in 5, 6, 7:
        pending = write_plan(warehouse, day(night), 10)
        configuration = workspace.config.to_json()
        history = pending.commit(History(warehouse), "published", configuration=configuration)
    run = SimpleNamespace(workspace=workspace, history=history, run_id=pending.run_id)

    prune_old_runs(run)
    assert len(warehouse.run_ids()) == 3
    assert copy_runs(workspace, history) is None
    prune_old_runs(run)
    assert len(warehouse.run_ids()) == 2
