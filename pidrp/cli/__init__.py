"""The command line. Each command imports its machinery when it runs, so `--help` is instant."""

from contextlib import ExitStack
from importlib import import_module
from typing import Any

import click

from pidrp import __version__
from pidrp.errors import PidrpError, keeping_interruptions

# In the order a newcomer meets them. Each is the click command `command` of its own module.
COMMANDS = (
    "demo", "init", "validate", "run", "query", "explain", "report", "export", "serve", "run-many",
    "test-alert", "contracts", "replay", "prune", "rebuild", "what-if", "backtest", "solve",
    "benchmark",
)  # fmt: skip
EXIT_INTERRUPTED = 130


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        module = f"{__name__}.{cmd_name.replace('-', '_')}"
        command: click.Command = import_module(module).command
        return command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with ExitStack() as ctx.obj:
                return super().invoke(ctx)
        except PidrpError as error:
            click.echo(f"Error: {error}", err=True)
            ctx.exit(error.exit_code)
        except KeyboardInterrupt:
            click.echo("Interrupted.", err=True)
            ctx.exit(EXIT_INTERRUPTED)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="pidrp")
@click.pass_context
def main(ctx: click.Context) -> None:
    """Plan production, stock and delivery routes together, every night.

    New here? Start with: pidrp demo
    """
    # `serve` ends in order on Ctrl-C, for which asyncio must find Python's own handler.
    if ctx.invoked_subcommand != "serve":
        ctx.obj.enter_context(keeping_interruptions())
