"""Every kind of source gives up in the same way, and keeps its secret."""

import pytest

from pidrp.config import load_workspace
from pidrp.errors import InputError
from pidrp.pipeline.announcing.copying import target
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


@pytest.mark.parametrize(
    "mistake",
    [
        "[roads]\nosrm_url = 'htp://me:hunter2@127.0.0.1'",
        "[roads]\nosrm_url = 'me:hunter2@127.0.0.1:5000'",
        "[publish]\nurl = 'postgresql://me:hunter2@127.0.0.1/erp'",
        "[publish]\nurl = ['s3://key:hunter2@bucket']",
        "[publish]\nurl = s3://key:hunter2@bucket",
        "[publish]\nurl = 's4://key:hunter2@bucket'",
        "[publish]\nurl = 's3:/key:hunter2@bucket'\npassword = 'hunter2'",
        "[feeds.orders]\npath = 'postgresql://me:hunter2@127.0.0.1'\ntable = 'a'\nquery = 'b'",
        "[feeds.orders]\nurl = 'postgresql://me:hunter2@127.0.0.1/erp'",
        "[feeds.orders]\npath = 'mysql://me:hunter2@127.0.0.1/erp'",
        "[feeds.orders]\npath = 'host=127.0.0.1 password=hunter2'",
        "[feeds.orders]\npath = 's3:/key:hunter2@bucket/orders.csv'",
    ],
)
def test_a_mistaken_address_keeps_its_secret(plain, mistake):
    plain.configure(mistake, without="distances" if "[roads]" in mistake else None)
    with pytest.raises(InputError) as refusal:
        workspace = load_workspace(plain.path)
        assert "hunter2" not in workspace.config.to_json()
        if workspace.config.publish:
            target(workspace)
        raise InputError(fault_of(plain, "orders"))
    assert "hunter2" not in str(refusal.value)
