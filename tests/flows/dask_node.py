"""A Dask scheduler or worker on 127.0.0.1. Usage: dask_node.py scheduler|worker|doomed PORT FLAG

The doomed worker stops in the middle of its first search, and creates the file FLAG to ask for its
death. The other waits for that file, so that it cannot take all the work.
"""

import asyncio
import sys
import time
from pathlib import Path

import distributed
import distributed.utils

from pidrp.pipeline.cluster import isolated_search

HOST = "127.0.0.1"


async def serve(role, port):
    local = {"host": HOST, "dashboard": False, "dashboard_address": f"{HOST}:0"}
    if role == "scheduler":
        node = distributed.Scheduler(port=port, **local)
    else:
        node = distributed.Worker(f"tcp://{HOST}:{port}", nthreads=1, **local)
    async with node:
        print("ready", flush=True)
        await node.finished()


if __name__ == "__main__":
    role, port, flag = sys.argv[1], int(sys.argv[2]), Path(sys.argv[3])
    # Dask would otherwise learn its own address by opening a socket toward a public one.
    distributed.utils._get_ip = lambda *_, **__: HOST

    def search_in_turn(*arguments, search=isolated_search.search):
        if role == "doomed":
            flag.touch()
        while role == "doomed" or not flag.exists():
            time.sleep(0.1)
        return search(*arguments)

    isolated_search.search = search_in_turn
    asyncio.run(serve(role, port))
