import errno
import os
from pathlib import Path

import pytest

from pidrp.config.feeds import FeedSource
from pidrp.feeds.sources.files import snapshot_files


@pytest.mark.parametrize("pattern", ["d/*/a.csv", "d/**/*.csv", "d/**", "{}/*/*/*.csv"])
def test_a_folder_that_cannot_be_listed_is_named(tmp_path, monkeypatch, pattern):
    for region in "north", "south":
        (tmp_path / "d" / region).mkdir(parents=True)
        (tmp_path / "d" / region / "a.csv").write_text(region)

    def faults():
        source = FeedSource(path=pattern.format(tmp_path))
        (store := tmp_path / ".store").mkdir(exist_ok=True)
        return [file.fault for file in snapshot_files("demand", source, tmp_path, store)]

    def scandir(path, scandir=os.scandir):
        """No permission binds root, so this stands in for a share that has gone."""
        if Path(path).name == "south":
            raise OSError(errno.ESTALE, "Stale file handle")
        return scandir(path)

    assert faults() == [None, None]
    monkeypatch.setattr(os, "scandir", scandir)
    [fault] = faults()
    assert fault.endswith("d/south/: Stale file handle)")
