import pytest

from tests.flows.support import Depot, Endpoint


@pytest.fixture
def endpoint():
    endpoint = Endpoint()
    yield endpoint
    endpoint.server.shutdown()
    endpoint.server.server_close()


@pytest.fixture
def depot(tmp_path, endpoint, prefect_api):
    return Depot(tmp_path / "Zoë's [depot]", endpoint)
