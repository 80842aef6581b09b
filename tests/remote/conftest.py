from tests.feeds.conftest import plain  # noqa: F401
from tests.remote.servers import *  # noqa: F403
