import os
import signal
import time
from pathlib import Path

from tests.flows.support import running

STUCK_PIDRP = Path(__file__).with_name("stuck_pidrp.py")


def test_a_stuck_search_that_ignores_sigterm_is_ended_and_frees_the_workspace(
    depot, endpoint, prefect_api
):
    depot.configure("[watchdog]\nmargin_minutes = 0.02")
    command = ["run", depot.folder, "--date", "2027-03-08", "--time-limit", "1"]
    with running("python", "-P", STUCK_PIDRP, *command) as stuck:
        assert stuck.stdout.readline() == "stuck\n"
        time.sleep(0.5)  # Until it hangs, it still hears signals.
        os.killpg(stuck.pid, signal.SIGTERM)
        output = stuck.communicate(timeout=200)[0]

    cause = "overstayed its time limit of 1 s by the 0.02 minutes of watchdog.margin_minutes"
    assert stuck.returncode == -signal.SIGKILL
    assert cause in output
    [(status, error, flow_run_id)] = depot.sql("SELECT status, error, flow_run_id FROM runs")
    assert (status, cause in error) == ("failed", True)
    assert cause in endpoint.alerts[0]["message"]
    assert prefect_api.get(f"/flow_runs/{flow_run_id}").json()["state_type"] == "CRASHED"

    depot.edit("pidrp.toml", "margin_minutes = 0.02", "")
    depot.run()
    assert depot.statuses == ["failed", "published"]
    assert endpoint.events == ["run failed for 2027-03-08"]
