"""`pidrp init`: start a workspace."""

import datetime as dt
import shlex
from collections.abc import Iterable
from pathlib import Path

import click

from pidrp.cli.options import workspace_argument

_FILE = click.Path(exists=True, path_type=Path)
FAULTS_PER_RULE = 3


@click.command("init")
@workspace_argument
@click.option(
    "--from",
    "files",
    type=_FILE,
    multiple=True,
    metavar="FILES...",
    help="Your own exports, or their folder: work out which is which feed.",
)
# An option takes one value, so the files after the first arrive as arguments.
@click.argument("more_files", type=_FILE, nargs=-1, metavar="")
def command(folder: Path, files: tuple[Path, ...], more_files: tuple[Path, ...]) -> None:
    """Write a commented pidrp.toml, for sample feeds or for your files."""
    from pidrp.config import CONFIG_FILE
    from pidrp.samples import write_starter

    flags = ""
    if files:
        flags = _from_files(folder, [*files, *more_files])
    elif more_files:
        raise click.UsageError("put --from before your files")
    else:
        write_starter(folder)
        click.echo(
            f"Wrote {folder / CONFIG_FILE} and sample feeds for today in {folder / 'feeds'}.\n"
            "Try them as they are, or put your own files in their place:"
        )
    for step in "validate", "run":
        click.echo(f"  pidrp {step} {shlex.quote(str(folder))}{flags}")


def _from_files(folder: Path, files: list[Path]) -> str:
    """Return the flags that the next commands need."""
    from pidrp.config import CONFIG_FILE
    from pidrp.onboarding import write_workspace_for

    today = dt.datetime.now(dt.UTC).date()
    outcome = write_workspace_for(folder, files, today)
    click.echo(f"Wrote {folder / CONFIG_FILE}.")
    for feed, match in outcome.matches.items():
        tables = ", ".join(map(str, match.tables))
        columns = [f"{name} = {header}" for name, header in match.columns.items()]
        grid = ["a column for each " + ("day" if feed == "demand" else "site")] * match.is_grid
        others = [
            f"with {', '.join(sorted(headers))} of {table}"
            for table, headers in match.also_uses.items()
        ]
        _show(f"{feed}: {tables}", [", ".join(columns + grid), *others])
    _show("Not used:", outcome.unused)
    _show("Assumed:", sorted(outcome.draft.assumed, key=lambda line: line.partition(":")[0]))
    _show("Edit:", outcome.draft.to_edit)
    _show("Missing:", outcome.draft.missing)
    _show("Still to mend:", outcome.report.lines("blocking", FAULTS_PER_RULE))
    click.echo("\nThen:")
    return f" --date {outcome.plan_date}" * (outcome.plan_date != today)


def _show(heading: str, lines: Iterable[str]) -> None:
    from pidrp.config.text import printable

    if indented := [f"  {line}" for line in lines]:
        click.echo("\n".join(map(printable, ["", heading, *indented])))
