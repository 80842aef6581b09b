"""Every kind of source gives up in the same way, and keeps its secret."""

import pytest

from tests.remote.servers import MAIN_ROAD
from tests.remote.support import fault_of, place_sites

SOURCES = {
    "postgres": "postgresql://planner:hunter2@127.0.0.1:{}/erp",
    "s3": "s3://hunter2-key:hunter2@bucket/roads.csv?endpoint_url=http://127.0.0.1:{}",
    "osrm": "http://me:hunter2@127.0.0.1:{}/?api_key=hunter2-key",
}


@pytest.mark.parametrize("port", ["closed_port", "silent_port"])
@pytest.mark.parametrize("kind", SOURCES)
def test_a_dead_server_is_tried_again_and_named(plain, bucket, request, caplog, kind, port):
    port = request.getfixturevalue(port)
    url = SOURCES[kind].format(port)
    if kind == "osrm":
        plain.configure(f"[roads]\nosrm_url = '{url}'", without="distances")
        place_sites(plain, MAIN_ROAD)
    else:
        plain.source("distances", "table = 'roads'", url)
    plain.configure("[remote]\ntimeout_seconds = 0.5\nretries = 1")
    caplog.set_level("INFO")
    fault = fault_of(plain, "distances")
    assert "tried 2 times" in fault
    assert ("s3://bucket/roads.csv" if kind == "s3" else f"127.0.0.1:{port}") in fault
    assert "hunter2" not in fault + caplog.text
