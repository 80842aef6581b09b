import polars as pl


def fault_of(folder, feed):
    """The one reason why a feed cannot be read."""
    with folder.stage("sites", feed) as staged:
        results = staged.feeds[feed].log.results(feed)
    (fault,) = (fault for result in results for fault in result.sample)
    return str(fault)


def placed(csv, points):
    """The sites feed, with its sites at the first of `points`."""
    sites = pl.read_csv(csv.encode(), infer_schema=False)
    places = pl.DataFrame(points[: sites.height], ["latitude", "longitude"], orient="row")
    return sites.drop("x", "y", strict=False).with_columns(places).write_csv()


def place_sites(folder, points):
    """Move the sites, and return their ids."""
    folder.write("sites", placed(folder.text("sites"), points))
    return folder.table("sites")["site_id"].to_list()
