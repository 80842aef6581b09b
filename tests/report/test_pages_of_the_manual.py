"""Keep the pages on rules, replanning and the report true."""

import re
import shlex
import tomllib
from pathlib import Path

import pytest

from pidrp.config.schema import PlanConfig
from pidrp.model.diagnosis.reasons import IN_WORDS, Reason
from pidrp.model.plan import COST_COMPONENTS
from pidrp.report.exports import FORMATS
from pidrp.samples import write_full_demo
from tests.manual import blocks, page
from tests.problems import PLAN_DATE
from tests.report.runs import pidrp, publish, rough_plan
from tests.samples.nights import problem_on


def first_column(name, heading):
    table = page(name).split(f"\n| `{heading}` |")[1].split("\n\n")[0]
    return re.findall(r"^\| `(\w+)`", table, re.MULTILINE)


@pytest.fixture(scope="module")
def beside_the_demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("manual") / "pidrp-demo"
    workspace = write_full_demo(folder, PLAN_DATE, customers=8)
    problem = problem_on(workspace, PLAN_DATE)
    publish(workspace.folder, problem, rough_plan(problem))
    return workspace.folder.parent


@pytest.mark.parametrize("line", "".join(blocks("sh", "report")).splitlines())
def test_commands(line, beside_the_demo, monkeypatch):
    monkeypatch.chdir(beside_the_demo)
    _, command, *arguments = shlex.split(line)
    if command == "explain":
        assert "opens with" in pidrp(command, *arguments)
    else:
        assert all(Path(path).stat().st_size for path in pidrp(command, *arguments).splitlines())


def test_the_explanation_is_what_the_command_prints(planned):
    (example,) = blocks("text", "report")
    assert pidrp("explain", planned, "017").split() == example.split()


def test_the_settings_are_valid():
    (settings,) = blocks("toml", "replanning")
    assert PlanConfig(**tomllib.loads(settings)["plan"]).frozen_days == 1


def test_the_reference_tables_are_complete():
    assert first_column("planning-rules", "reason") == list(Reason) == list(IN_WORDS)
    assert first_column("planning-rules", "component") == list(COST_COMPONENTS)
    assert first_column("report", "--format") == list(FORMATS)
