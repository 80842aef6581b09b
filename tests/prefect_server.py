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
def started_server():
    """Yield the environment variables that lead to the server, which may still be starting."""
    port, before = free_port(), dict(os.environ)
    with tempfile.TemporaryDirectory(prefix="pidrp-", ignore_cleanup_errors=True) as home:
        ours = EAGER | {"PREFECT_HOME": home, "PREFECT_API_URL": f"http://127.0.0.1:{port}/api"}
        with patch.dict(os.environ, ours):
            set_prefect_defaults()
            settings = dict(os.environ.items() - before.items())
        start = ["server", "start", "--no-ui", "--host", "127.0.0.1", "--port", port]
        with running("prefect", *start, env=before | settings, stdout=subprocess.DEVNULL):
            yield settings
