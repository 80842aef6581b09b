"""`pidrp demo`: two nights on a made-up network."""

import datetime as dt
import shlex
import shutil
import sys
from pathlib import Path
from typing import Any

import click

from pidrp.cli.options import FOLDER, solver_options
from pidrp.cli.run import print_run, require_free, run_night, short_path

# Holds the first night's date. Without this file, a folder is someone's own and is left alone.
MARKER = ".pidrp-demo"
ONE_DAY = dt.timedelta(days=1)


@click.command("demo")
@click.argument("folder", metavar="[DIR]", default="pidrp-demo", type=FOLDER)
@solver_options
def command(folder: Path, **flags: Any) -> None:
    """Make a demo workspace, and plan two nights in it.

    DIR is pidrp-demo unless given. If the demo is there already, its last night is planned again.
    """
    from pidrp.cli.display import console
    from pidrp.cli.launcher import launch
    from pidrp.config import load_workspace
    from pidrp.samples import advance_stock, close_orders
    from pidrp.warehouse import load_run
    from pidrp.warehouse.history import History
    from pidrp.warehouse.layout import Warehouse

    first_date = _first_date(folder)
    workspace = load_workspace(folder)
    require_free(workspace)
    planned = History(Warehouse(workspace.warehouse)).in_force()
    console.print(f"A bottling plant and its stores, in {folder}", style="bold")
    with launch("nightly") as nightly:
        if not planned:
            console.print("\nThe first night", style="bold")
            print_run(run_night(nightly, workspace, first_date, **flags))
        latest = load_run(workspace.warehouse)
        assert latest.plan
        if latest.run["plan_date"] == first_date:
            console.print("\nThe second night, from new stock readings", style="bold")
            advance_stock(workspace.folder, latest.plan.inventory, first_date + ONE_DAY)
            close_orders(workspace.folder, latest.plan.order_status, first_date)
        else:
            console.print("\nThe demo has run here before; its last night again", style="bold")
        plan_date = max(latest.run["plan_date"], first_date + ONE_DAY)
        latest = run_night(nightly, workspace, plan_date, **flags)
        print_run(latest)
    console.print("\nTry next", style="bold")
    assert latest.problem
    for arguments in (
        ["query", str(folder), "truck_use"],
        ["query", str(folder), "SELECT * FROM current_deliveries LIMIT 10"],
        ["explain", str(folder), latest.problem.site_ids[1]],
        ["replay", str(folder), latest.run_id],
        ["init", "my-network"],
    ):
        console.print(f"  {shlex.join([_program(), *arguments])}")


def _first_date(folder: Path) -> dt.date:
    """Write the demo, unless it is there."""
    from pidrp.samples import demo_today, write_full_demo

    try:
        first_date = dt.date.fromisoformat((folder / MARKER).read_text().strip())
    except (OSError, ValueError):
        # Starting yesterday leaves today's plan in force.
        first_date = demo_today() - ONE_DAY
        write_full_demo(folder, first_date)
        (folder / MARKER).write_text(f"{first_date}\n")
    return first_date


def _program() -> str:
    """After `make demo`, pidrp is not on the PATH."""
    script = Path(sys.executable).with_name("pidrp")
    return "pidrp" if shutil.which("pidrp") or not script.exists() else str(short_path(script))
