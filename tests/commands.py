"""Run a `pidrp` command in this process."""

from click.testing import CliRunner

from pidrp.cli import main


def invoke(*arguments):
    """Return Click's result. An error that is not meant for the user is raised."""
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


def output_of(*arguments, exit_code=0):
    result = invoke(*arguments)
    assert result.exit_code == exit_code, result.output
    return result.output
