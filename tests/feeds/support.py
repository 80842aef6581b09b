"""A copy of the small workspace, whose feeds a test can rewrite."""

import datetime as dt
import shutil
from pathlib import Path

import polars as pl

from pidrp import feeds
from pidrp.config import load_workspace

PLAN_DATE = dt.date(2027, 3, 8)
WORKSPACES = Path(__file__).parents[1] / "workspaces"
EXPORTS = Path(__file__).parent / "exports"


class Folder:
    def __init__(self, parent, name="all_rules"):
        self.path = shutil.copytree(WORKSPACES / name, parent / "Süd's [net] work")

    def text(self, feed):
        return (self.path / "feeds" / f"{feed}.csv").read_text("utf-8")

    def table(self, feed):
        ids = {"site_id": pl.String}
        return pl.read_csv(self.text(feed).encode(), schema_overrides=ids, try_parse_dates=True)

    def write(self, feed, content):
        data = content.encode() if isinstance(content, str) else content
        (self.path / "feeds" / f"{feed}.csv").write_bytes(data)

    def edit(self, feed, old, new):
        assert old in self.text(feed)
        self.write(feed, self.text(feed).replace(old, new))

    def configure(self, toml, without=None):
        """Append to pidrp.toml, after taking out the line of the feed `without`."""
        path = self.path / "pidrp.toml"
        text = path.read_text("utf-8").replace(f'{without} = "feeds/{without}.csv"\n', "")
        path.write_text(f"{text}\n{toml}\n", "utf-8")

    def source(self, feed, settings="", path=None):
        self.configure(f"[feeds.{feed}]\npath = '{path or f'feeds/{feed}.csv'}'\n{settings}", feed)

    def use(self, export, feed, settings=""):
        shutil.copy(EXPORTS / export, self.path)
        self.source(feed, settings, export)

    def stage(self, *only):
        """Ingest the feeds, or to save time only those named."""
        workspace = load_workspace(self.path)
        if only:
            others = dict.fromkeys(workspace.config.feeds.sources.keys() - set(only))
            sources = workspace.config.feeds.model_copy(update=others)
            config = workspace.config.model_copy(update={"feeds": sources})
            workspace = type(workspace)(workspace.folder, config)
        store = self.path / "store"
        return feeds.ingest(feeds.snapshot_feeds(workspace, store), store, workspace.config)

    def read(self, feed):
        """Return a feed's typed rows, which must have been read without a blocking fault."""
        with self.stage(feed) as staged:
            report = feeds.ValidationReport(tuple(staged.feeds[feed].log.results(feed)))
            assert list(report.lines("blocking")) == []
            return staged.frame(feed)

    def read_each(self, feed, contents, settings=""):
        """Return the rows and the faults of each file. One pass over all is much the quickest."""
        for number, content in enumerate(contents):
            data = content.encode() if isinstance(content, str) else content
            (self.path / f"{feed} {number:02}.dat").write_bytes(data)
        self.source(feed, settings, f"{feed} *.dat")
        with self.stage("sites", feed) as staged:
            log = staged.feeds[feed].log.results(feed)
            columns = ", ".join(f'"{name}"' for name in staged.feeds[feed].contract.columns)
            query = f"SELECT {columns} FROM {feed} WHERE _file = ? ORDER BY ALL"
            return [
                (
                    staged.connection.execute(query, [number]).fetchall(),
                    [f for result in log for f in result.sample if f.file == context.path],
                )
                for number, context in enumerate(staged.feeds[feed].contexts)
            ]

    def reading_faults(self, feed):
        with self.stage(feed) as staged:
            return {r.rule: r.sample for r in staged.feeds[feed].log.results(feed) if r.sample}

    def validate(self, date=PLAN_DATE, previous=None):
        with self.stage() as staged:
            return feeds.validate(staged, date, previous)

    def problem(self, date=PLAN_DATE):
        with self.stage() as staged:
            assert list(feeds.validate(staged, date).lines("blocking")) == []
            return feeds.build_problem(staged, date)


def failures(report, severity="blocking"):
    return {f"{result.feed}.{result.rule}": result.sample for result in report.failed(severity)}


def places(faults):
    return [(fault.line, fault.column, fault.value) for fault in faults]
