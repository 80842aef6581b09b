"""`init` and `validate`, and the walk through docs/own-network.md."""

import datetime as dt
import re
import shlex

import pytest
from click.testing import CliRunner

from pidrp.cli import main
from pidrp.config import load_workspace
from pidrp.feeds import read_feeds
from tests.manual import blocks


def snippet(language):
    return blocks(language, "own-network")[0]


def pidrp(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)))


@pytest.fixture
def sample(tmp_path):
    assert pidrp("init", tmp_path / "my [net]").exit_code == 0
    return tmp_path / "my [net]"


def edit(path, pattern, replacement):
    path.write_text(re.sub(pattern, replacement, path.read_text("utf-8")), "utf-8")


def test_the_guides_commands_publish_a_plan_that_later_feeds_are_compared_with(
    tmp_path, prefect_api, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    for line in snippet("sh").splitlines():
        done = pidrp(*shlex.split(line)[1:])
        assert done.exit_code == 0, done.output
    assert "0101" in done.stdout

    edit(tmp_path / "mynet" / "feeds" / "demand.csv", r"(?m)(\d)$", r"\g<1>000")
    result = pidrp("validate", tmp_path / "mynet")
    assert result.exit_code == 3 and "demand: volume_change" in result.output


def test_validate_changes_nothing(sample):
    before = sorted(sample.rglob("*"))
    result = pidrp("validate", sample)
    assert result.exit_code == 0
    assert "The feeds pass: 5 customers, 2 products, 7 days" in result.output
    assert sorted(sample.rglob("*")) == before


def test_validate_shows_the_guides_fault(sample):
    edit(sample / "feeds" / "demand.csv", "0101", "101")
    edit(sample / "feeds" / "fleet.csv", "300", "[red]\x1b[2J")
    result = pidrp("validate", sample)
    assert result.exit_code == 3
    assert snippet("text") in result.output
    assert 'found "[red]\\u001b[2J"' in result.output


def test_the_guides_export_is_read(sample):
    (sample / "exports").mkdir()
    (sample / "exports" / "forecast.csv").write_text(snippet("csv"))
    edit(sample / "feeds" / "inventory.csv", r"product,|COLA,|.*LEMON.*\n", "")
    edit(sample / "pidrp.toml", r"(?m)^demand = .*", "")
    edit(sample / "pidrp.toml", r"\Z", snippet("toml"))
    with read_feeds(load_workspace(sample), dt.date(2027, 4, 3)) as (staged, report):
        assert "demand" not in [result.feed for result in report.failed("blocking")]
        assert staged.frame("demand").select("site_id", "date", "quantity").rows() == [
            ("0101", dt.date(2027, 4, 3), 1250),
            ("0102", dt.date(2027, 4, 5), 87.5),
        ]


def test_init_overwrites_nothing(sample):
    (sample / "pidrp.toml").unlink()
    (sample / "feeds" / "fleet.csv").write_text("mine")
    result = pidrp("init", sample)
    assert result.exit_code == 2 and "there already" in result.output
    assert (sample / "feeds" / "fleet.csv").read_text() == "mine"
    assert pidrp("init", sample / "feeds" / "fleet.csv" / "below").exit_code == 2
