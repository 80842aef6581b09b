"""A real Prefect server, which a test process starts when one of its tests first needs it."""

import os
import subprocess
import tempfile
from contextlib import contextmanager
from unittest.mock import patch

from pidrp.cli.launcher import set_prefect_defaults
from tests.flows.support import free_port, running

# So that a schedule fires within seconds.
EAGER = {
    "PREFECT_WORKER_QUERY_SECONDS": "1",
    "PREFECT_RUNNER_POLL_FREQUENCY": "1",
    "PREFECT_SERVER_SERVICES_SCHEDULER_RECENT_DEPLOYMENTS_LOOP_SECONDS": "2",
}


@contextmanager
def own_settings():
    """Prefect reads its settings when any test first imports it, so they must be there before."""
    with (
        tempfile.TemporaryDirectory(prefix="pidrp-", ignore_cleanup_errors=True) as home,
        patch.dict(os.environ, EAGER | {"PREFECT_HOME": home}),
    ):
        os.environ.pop("PREFECT_API_URL", None)
        set_prefect_defaults()
        yield


@contextmanager
def started_server():
    """Yield the address of the server's API. It may still be starting."""
    port = free_port()
    url = f"http://127.0.0.1:{port}/api"
    start = ["server", "start", "--no-ui", "--host", "127.0.0.1", "--port", port]
    environment = os.environ | {"PREFECT_API_URL": url}
    with running("prefect", *start, env=environment, stdout=subprocess.DEVNULL):
        yield url
