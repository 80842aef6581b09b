"""`pidrp` with an endless query in one stage. Usage: querying_pidrp.py ARGUMENTS..."""

import threading

import duckdb

from pidrp import feeds
from pidrp.cli import main

ENDLESS = "SELECT sum(hash(i)) FROM range(100_000_000_000_000) AS numbers(i)"


def query_for_ever(*_):
    connection = duckdb.connect(config={"threads": 1})
    threading.Timer(0.5, print, ["querying"], {"flush": True}).start()
    connection.execute(ENDLESS)


if __name__ == "__main__":
    feeds.ingest = query_for_ever
    main()
